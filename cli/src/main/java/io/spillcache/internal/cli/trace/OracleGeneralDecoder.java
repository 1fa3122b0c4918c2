package io.spillcache.internal.cli.trace;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** libCacheSim's binary records: u32 seconds, u64 id, u32 size, i64 next access. All are reads. */
final class OracleGeneralDecoder implements Decoder {
  static final int RECORD = 24;
  private static final int NEXT_ACCESS = 16;

  private final InputStream in;
  private final byte[] bytes = new byte[RECORD * 4096];
  private final ByteBuffer buffer = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).limit(0);
  private long record;

  OracleGeneralDecoder(InputStream in) {
    this.in = in;
  }

  /** The format has no magic number, but its next-access field is never text or noise. */
  static boolean fits(byte[] head) {
    ByteBuffer records = ByteBuffer.wrap(head).order(ByteOrder.LITTLE_ENDIAN);
    // UTF-32's byte-order mark and an ASCII character: its pairs of characters pass for the field.
    if (head.length >= 8 && records.getInt(0) == 0xfeff && records.getInt(4) >>> 7 == 0) {
      return false;
    }
    int count = Math.min(head.length / RECORD, 64);
    boolean zerosOrText = true;
    for (int i = 0; i < count; i++) {
      long next = records.getLong(i * RECORD + NEXT_ACCESS);
      if (!isNextAccess(next)) {
        return false;
      }
      zerosOrText &= next == 0 && records.getInt(i * RECORD + 12) == 0;
    }
    return !zerosOrText;
  }

  private static boolean isNextAccess(long next) {
    return (next >= -2 && next < 1L << 48) || next == Long.MAX_VALUE;
  }

  @Override
  public int next(Request request) throws IOException {
    record++;
    if (!buffer.hasRemaining()) {
      buffer.clear().limit(in.readNBytes(bytes, 0, bytes.length));
      if (!buffer.hasRemaining()) {
        return -1;
      }
    }
    if (buffer.remaining() < RECORD) {
      throw new Malformed(
          "the file is truncated: the record has " + buffer.remaining() + " of its 24 bytes");
    }
    request.time = Integer.toUnsignedLong(buffer.getInt()) * 1000;
    request.id = Request.mix(buffer.getLong());
    request.size = Integer.toUnsignedLong(buffer.getInt());
    long next = buffer.getLong();
    if (!isNextAccess(next)) {
      throw new Malformed("the next access is " + next + ": this is damaged, or not oracleGeneral");
    }
    return 1;
  }

  @Override
  public boolean leavesGaps() {
    return false;
  }

  @Override
  public String position() {
    return "record " + record;
  }

  @Override
  public String description() {
    return "oracleGeneral";
  }
}
