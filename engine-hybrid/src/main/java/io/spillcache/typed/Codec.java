package io.spillcache.typed;

import java.io.IOException;
import java.util.Objects;

/**
 * Turns objects into bytes and back. It must be thread-safe. {@link Codecs} has the common ones.
 *
 * <p>A codec for keys must give equal bytes for equal keys, and different bytes for different ones,
 * in every run. {@link Codecs#keys} does so for most types.
 *
 * @param <T> the objects' type
 */
public interface Codec<T> {
  /** The object's bytes. The cache copies them, and neither keeps nor changes the array. */
  byte[] encode(T value) throws IOException;

  /**
   * The object that the bytes stand for. The array is a copy, which the object may keep. If they
   * stand for none, throw any exception: the lookup is then a counted miss.
   */
  T decode(byte[] bytes) throws IOException;

  /** A codec made of two functions, such as a JSON library's. */
  static <T> Codec<T> of(Encoder<T> encoder, Decoder<T> decoder) {
    Objects.requireNonNull(encoder, "encoder is null");
    Objects.requireNonNull(decoder, "decoder is null");
    return new Codec<>() {
      @Override
      public byte[] encode(T value) throws IOException {
        return encoder.encode(value);
      }

      @Override
      public T decode(byte[] bytes) throws IOException {
        return decoder.decode(bytes);
      }
    };
  }

  /**
   * The encoding half of a codec.
   *
   * @param <T> the objects' type
   */
  @FunctionalInterface
  interface Encoder<T> {
    /** As {@link Codec#encode}. */
    byte[] encode(T value) throws IOException;
  }

  /**
   * The decoding half of a codec.
   *
   * @param <T> the objects' type
   */
  @FunctionalInterface
  interface Decoder<T> {
    /** As {@link Codec#decode}. */
    T decode(byte[] bytes) throws IOException;
  }
}
