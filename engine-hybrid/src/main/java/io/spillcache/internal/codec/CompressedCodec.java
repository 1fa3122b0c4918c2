package io.spillcache.internal.codec;

import io.spillcache.typed.Codec;
import java.io.IOException;
import java.util.Arrays;
import java.util.Objects;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

/**
 * Compresses another codec's bytes. They are stored as {@code 0xF8} and the bytes themselves, or as
 * {@code 0xF9} and a zlib stream if that is shorter. No UTF-8 text begins with either.
 *
 * <p>No length is stored, so none can be damaged: the array grows only as the stream fills it.
 */
public final class CompressedCodec<T> implements ValuesOnly<T> {
  private static final byte PLAIN = (byte) 0xF8;
  private static final byte DEFLATED = (byte) 0xF9;

  /** Below this, a stream's own header and checksum eat what it could save. */
  private static final int MIN_SIZE = 32;

  /** The largest value of the largest cache. */
  private static final int MAX_SIZE = 256 << 20;

  private static final Spares<Deflater> DEFLATERS = new Spares<>();
  private static final Spares<Inflater> INFLATERS = new Spares<>();

  private final Codec<T> codec;

  public CompressedCodec(Codec<T> codec) {
    this.codec = Objects.requireNonNull(codec, "codec is null");
  }

  /** Two versions of zlib may compress the same bytes differently. */
  @Override
  public Codec<T> twinForKeys() {
    return ValuesOnly.forKeys(codec);
  }

  @Override
  public byte[] encode(T value) throws IOException {
    byte[] plain = Objects.requireNonNull(codec.encode(value), "the codec gave null");
    if (plain.length > MAX_SIZE) {
      throw new IllegalArgumentException(
          "value is " + plain.length + " bytes before compression, but must be at most 256 MiB");
    }
    byte[] stored = new byte[1 + plain.length];
    int end = plain.length < MIN_SIZE ? stored.length : deflate(plain, stored);
    if (end < stored.length) {
      stored[0] = DEFLATED;
      return Arrays.copyOf(stored, end);
    }
    stored[0] = PLAIN;
    System.arraycopy(plain, 0, stored, 1, plain.length);
    return stored;
  }

  /** Gives the stream's end, which is the array's if compression gained nothing. */
  private static int deflate(byte[] plain, byte[] stored) {
    Deflater deflater = Objects.requireNonNullElseGet(DEFLATERS.take(), Deflater::new);
    deflater.setInput(plain);
    deflater.finish();
    int end = 1;
    while (!deflater.finished() && end < stored.length) {
      end += deflater.deflate(stored, end, stored.length - end);
    }
    deflater.reset();
    if (!DEFLATERS.offer(deflater)) {
      deflater.end();
    }
    return end;
  }

  @Override
  public T decode(byte[] bytes) throws IOException {
    if (bytes.length == 0 || (bytes[0] != PLAIN && bytes[0] != DEFLATED)) {
      throw new IOException("the value was not stored by Codecs.compressed");
    }
    if (bytes[0] == PLAIN) {
      return codec.decode(Arrays.copyOfRange(bytes, 1, bytes.length));
    }
    Inflater inflater = Objects.requireNonNullElseGet(INFLATERS.take(), Inflater::new);
    byte[] plain;
    try {
      plain = inflate(inflater, bytes);
    } catch (DataFormatException e) {
      throw new IOException("the compressed value is damaged", e);
    } finally {
      inflater.reset();
      if (!INFLATERS.offer(inflater)) {
        inflater.end();
      }
    }
    return codec.decode(plain);
  }

  private static byte[] inflate(Inflater inflater, byte[] stored) throws DataFormatException {
    inflater.setInput(stored, 1, stored.length - 1);
    byte[] plain = new byte[(int) Math.min(MAX_SIZE, 6L * stored.length)];
    int end = 0;
    while (!inflater.finished()) {
      if (end > MAX_SIZE) {
        throw new DataFormatException("it holds more than 256 MiB");
      }
      if (end == plain.length) {
        plain = Arrays.copyOf(plain, Math.min(MAX_SIZE + 1, 2 * end));
      }
      int count = inflater.inflate(plain, end, plain.length - end);
      if (count == 0 && !inflater.finished()) {
        throw new DataFormatException("it ends early");
      }
      end += count;
    }
    if (inflater.getRemaining() > 0) {
      throw new DataFormatException("bytes follow its end");
    }
    return Arrays.copyOf(plain, end);
  }
}
