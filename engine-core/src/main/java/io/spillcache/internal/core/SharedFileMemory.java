package io.spillcache.internal.core;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Consecutive ranges of a file that outlives the process. Space is reserved before it is mapped: a
 * full tmpfs would otherwise show up later as a bus error.
 */
public final class SharedFileMemory implements MemorySource {
  /** The system's tmpfs, where there is one. */
  public static final Path SYSTEM_DIRECTORY = Path.of("/dev/shm");

  private static final int WRITE_ONLY_CLOSE_ON_EXEC = 0x80001;

  private final List<MappedByteBuffer> ranges = new ArrayList<>();
  private final Path path;
  private final boolean useLibc;
  private final Object identity;
  private long next;
  private boolean gotHuge;

  /**
   * The ranges of an existing file, from {@code offset} on. The file grows as they are asked for.
   */
  public SharedFileMemory(Path path, long offset, boolean nativeAccess) throws IOException {
    this.path = path;
    identity = PrivateFiles.identity(path);
    next = offset;
    useLibc = nativeAccess && Libc.available();
    gotHuge = useLibc;
  }

  @Override
  public synchronized Memory allocate(int bytes) throws IOException {
    MappedByteBuffer range = Uninterrupted.call(() -> map(bytes));
    ranges.add(range);
    next += bytes;
    if (useLibc) {
      gotHuge &= Pages.adviseHuge(range, "shmem_enabled");
    }
    return new Memory(range);
  }

  // Opened for each range: an interrupt of the calling thread closes a channel for good.
  private MappedByteBuffer map(int bytes) throws IOException {
    if (!isInPlace()) {
      throw new IOException(path + " was deleted or replaced while the cache ran");
    }
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      long length = file.length();
      if (length < next + bytes && !fallocate(length, next + bytes - length)) {
        PrivateFiles.writeZeros(file, length, next + bytes - length);
      }
      return file.getChannel().map(FileChannel.MapMode.READ_WRITE, next, bytes);
    }
  }

  private boolean fallocate(long offset, long bytes) {
    int fd = useLibc ? Libc.open(Libc.pathOf(path), WRITE_ONLY_CLOSE_ON_EXEC, 0) : -1;
    if (fd < 0) {
      return false;
    }
    boolean reserved = Libc.fallocate(fd, 0, offset, bytes) == 0;
    Libc.close(fd);
    return reserved;
  }

  /** Whether the path still leads to the file that is mapped. */
  public boolean isInPlace() {
    return PrivateFiles.leadsTo(path, identity);
  }

  /** The ranges so far, in the file's order. */
  public synchronized List<ByteBuffer> ranges() {
    return List.copyOf(ranges);
  }

  /** Writes the ranges to their file's device. */
  public synchronized void force() {
    ranges.forEach(MappedByteBuffer::force);
  }

  @Override
  public synchronized boolean hugePages() {
    return gotHuge;
  }

  @Override
  public synchronized void release() {
    if (useLibc) {
      ranges.forEach(Pages::discard);
    }
    ranges.clear();
  }
}
