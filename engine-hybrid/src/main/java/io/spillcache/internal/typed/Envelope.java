package io.spillcache.internal.typed;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The layout of an object cache's values: a format byte, an 8-byte stamp, the encoded value. Each
 * write has a stamp of its own, by which a front knows that the engine still holds what it decoded.
 */
final class Envelope {
  static final int HEADER_SIZE = 1 + Long.BYTES;

  private static final byte FORMAT = (byte) 0xB1;

  /** In place of the format while a load's value is inserted but not yet confirmed: a miss. */
  private static final byte HIDDEN = (byte) 0xB0;

  private static final int STAMP_OFFSET = 1;

  // A random start keeps this run's stamps apart from those that a restart brought along.
  private static final AtomicLong STAMPS = new AtomicLong(ThreadLocalRandom.current().nextLong());

  private Envelope() {}

  static byte[] wrap(byte[] encoded) {
    byte[] stored = new byte[HEADER_SIZE + encoded.length];
    ByteBuffer.wrap(stored).put(FORMAT).putLong(STAMPS.incrementAndGet()).put(encoded);
    return stored;
  }

  static void putHidden(ByteBuffer item, byte[] stored) {
    item.put(stored).put(0, HIDDEN);
  }

  static void reveal(ByteBuffer item) {
    item.put(0, FORMAT);
  }

  static boolean isHidden(byte[] stored) {
    return stored.length >= HEADER_SIZE && stored[0] == HIDDEN;
  }

  /** A copy of the encoded value. */
  static byte[] unwrap(byte[] stored) throws IOException {
    if (stored.length < HEADER_SIZE || stored[0] != FORMAT) {
      throw new IOException("the value was not stored by an object cache of this format");
    }
    return Arrays.copyOfRange(stored, HEADER_SIZE, stored.length);
  }

  static long stamp(byte[] stored) {
    return ByteBuffer.wrap(stored).getLong(STAMP_OFFSET);
  }

  static boolean hasStamp(ByteBuffer stored, long stamp) {
    return stored.limit() >= HEADER_SIZE && stored.getLong(STAMP_OFFSET) == stamp;
  }
}
