package io.spillcache.internal.it.fuzz;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.zip.CRC32C;

/** A parser under test. Anything that {@link #run} throws is a finding. */
public interface FuzzTarget {
  /** Good inputs to start from. */
  List<byte[]> seeds() throws IOException;

  /** Tells whether the parser accepted the input. */
  boolean run(byte[] input) throws IOException;

  /** Takes each four bytes of {@code edits} as an offset (three) and the byte to put there. */
  static void edit(ByteBuffer image, byte[] edits) {
    for (ByteBuffer rest = ByteBuffer.wrap(edits); rest.remaining() >= Integer.BYTES; ) {
      int edit = rest.getInt();
      image.put((edit >>> Byte.SIZE) % image.capacity(), (byte) edit);
    }
  }

  static int checksum(byte[] bytes, int from, int to) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, from, to - from);
    return (int) crc.getValue();
  }
}
