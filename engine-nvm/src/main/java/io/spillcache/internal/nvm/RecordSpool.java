package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Items put aside in a file that has no name, to be read back once in the same order. Each is a
 * byte of the caller's, a length and a record.
 */
public final class RecordSpool implements Closeable {
  private static final int PIECE_BYTES = 256 << 10;

  private final RecordLayout layout = new RecordLayout(0, 1);
  private final byte[] piece = new byte[PIECE_BYTES];
  private final MemorySource scratch;
  private final RandomAccessFile file;
  private final DataOutputStream out;
  private final DataInputStream in;
  private Memory buffer;
  private long count;
  private int mark;

  /** Its buffer comes from {@code scratch}, which the caller releases. */
  public RecordSpool(Path directory, MemorySource scratch) throws IOException {
    this.scratch = scratch;
    buffer = scratch.allocate(PIECE_BYTES);
    Path path = Files.createTempFile(directory, "spillcache-", ".tmp");
    try {
      file = new RandomAccessFile(path.toFile(), "rw");
    } finally {
      if (!path.toFile().delete()) {
        path.toFile().deleteOnExit();
      }
    }
    out =
        new DataOutputStream(
            new BufferedOutputStream(new FileOutputStream(file.getFD()), PIECE_BYTES));
    in =
        new DataInputStream(
            new BufferedInputStream(new FileInputStream(file.getFD()), PIECE_BYTES));
  }

  public void add(ItemParts item, int itsMark) throws IOException {
    RecordLayout.Draft record = item.draft();
    out.writeByte(itsMark);
    out.writeInt(record.bytes());
    try {
      layout.write(record, 0, buffer, this::put);
    } catch (UncheckedIOException failure) {
      throw failure.getCause();
    }
    count++;
  }

  private void put(Memory from, int offset, int bytes) {
    try {
      for (int done = 0; done < bytes; done += PIECE_BYTES) {
        int some = Math.min(PIECE_BYTES, bytes - done);
        from.getBytes(offset + done, piece, some);
        out.write(piece, 0, some);
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  /** Ends the adding. */
  public void rewind() throws IOException {
    out.flush();
    file.seek(0);
  }

  /** The items that are yet to be read. */
  public long count() {
    return count;
  }

  /** The next item, valid until the next call, or null at the end. */
  public @Nullable ItemParts next() throws IOException {
    if (count == 0) {
      return null;
    }
    count--;
    mark = in.readUnsignedByte();
    int bytes = in.readInt();
    if (bytes > buffer.size()) {
      buffer = scratch.allocate(Integer.highestOneBit(bytes) << 1);
    }
    for (int done = 0; done < bytes; done += PIECE_BYTES) {
      int some = Math.min(PIECE_BYTES, bytes - done);
      in.readFully(piece, 0, some);
      buffer.putBytes(done, piece, 0, some);
    }
    ItemParts item = layout.read(buffer, 0, bytes, 0);
    if (item == null) {
      throw new IOException("an item that was put aside came back damaged");
    }
    return item;
  }

  /** What the last item was added with. */
  public int mark() {
    return mark;
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
