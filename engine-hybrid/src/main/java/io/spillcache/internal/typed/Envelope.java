package io.spillcache.internal.typed;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The layouts of an object cache's values. Numbers are big-endian, and take 8 bytes.
 *
 * <pre>
 * plain  0xB1 | stamp | encoded value
 * timed  0xB2 | stamp | time of the write | latest expiry | encoded value
 * </pre>
 *
 * <p>The stamp is random, so a header names one write: by it a front knows that the engine still
 * holds what it decoded. A method that takes a header also takes a whole stored value.
 */
final class Envelope {
  static final int PLAIN_SIZE = 1 + Long.BYTES;
  static final int TIMED_SIZE = 1 + 3 * Long.BYTES;

  private static final byte PLAIN = (byte) 0xB1;
  private static final byte TIMED = (byte) 0xB2;
  private static final int STAMP = 1;
  private static final int WRITTEN = 9;
  private static final int LATEST_EXPIRY = 17;
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private Envelope() {}

  static byte[] plain(byte[] encoded) {
    return wrap(PLAIN, PLAIN_SIZE, encoded);
  }

  static byte[] timed(byte[] encoded, long written, long latestExpiry) {
    byte[] stored = wrap(TIMED, TIMED_SIZE, encoded);
    LONG.set(stored, WRITTEN, written);
    LONG.set(stored, LATEST_EXPIRY, latestExpiry);
    return stored;
  }

  private static byte[] wrap(byte format, int headerSize, byte[] encoded) {
    byte[] stored = new byte[headerSize + encoded.length];
    System.arraycopy(encoded, 0, stored, headerSize, encoded.length);
    stored[0] = format;
    LONG.set(stored, STAMP, ThreadLocalRandom.current().nextLong());
    return stored;
  }

  /** A copy of the encoded value. */
  static byte[] unwrap(byte[] stored) throws IOException {
    if (stored.length < PLAIN_SIZE
        || (stored[0] != PLAIN && (stored[0] != TIMED || stored.length < TIMED_SIZE))) {
      throw new IOException("the value was not stored by an object cache of this format");
    }
    return Arrays.copyOfRange(stored, headerSize(stored), stored.length);
  }

  /** The whole of a value that was read in two parts. */
  static byte[] join(byte[] start, byte[] rest) {
    byte[] stored = Arrays.copyOf(start, start.length + rest.length);
    System.arraycopy(rest, 0, stored, start.length, rest.length);
    return stored;
  }

  /** Whether two values, of any layout, come from one write. */
  static boolean isSameWrite(byte[] one, byte[] other) {
    return Arrays.equals(Arrays.copyOf(one, PLAIN_SIZE), Arrays.copyOf(other, PLAIN_SIZE));
  }

  /** The header alone, which may be the same array. */
  static byte[] header(byte[] header) {
    int size = headerSize(header);
    return header.length == size ? header : Arrays.copyOf(header, size);
  }

  static int headerSize(byte[] header) {
    return isTimed(header) ? TIMED_SIZE : PLAIN_SIZE;
  }

  static boolean isPlain(byte[] header) {
    return header[0] == PLAIN;
  }

  static boolean isTimed(byte[] header) {
    return header[0] == TIMED;
  }

  static long written(byte[] timed) {
    return (long) LONG.get(timed, WRITTEN);
  }

  static long latestExpiry(byte[] timed) {
    return (long) LONG.get(timed, LATEST_EXPIRY);
  }
}
