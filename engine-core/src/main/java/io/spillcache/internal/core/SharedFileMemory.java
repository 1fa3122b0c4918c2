package io.spillcache.internal.core;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Consecutive ranges of a file that outlives the process. Space is reserved before it is mapped: a
 * full tmpfs would otherwise show up later as a bus error.
 */
public final class SharedFileMemory implements MemorySource {
  /** The system's tmpfs, where there is one. */
  public static final Path SYSTEM_DIRECTORY = Path.of("/dev/shm");

  private static final int READ_WRITE_CLOSE_ON_EXEC = 0x80002;

  private final List<ByteBuffer> ranges = new ArrayList<>();
  private final List<Mapping> mappings = new ArrayList<>();
  private final Path path;
  private final boolean useLibc;
  private final Object identity;
  private long next;
  private volatile @Nullable HugePageMover mover;

  /**
   * The ranges of an existing file, from {@code offset} on. The file grows as they are asked for.
   */
  public SharedFileMemory(Path path, long offset, boolean nativeAccess) throws IOException {
    this.path = path;
    identity = PrivateFiles.identity(path);
    next = offset;
    useLibc = nativeAccess && Libc.available();
  }

  @Override
  public synchronized Memory allocate(int bytes) throws IOException {
    reserve(bytes);
    ByteBuffer range = useLibc ? mapByLibc(bytes) : Uninterrupted.call(() -> mapByJdk(bytes));
    ranges.add(range);
    next += bytes;
    return new Memory(range);
  }

  /** Makes sure of the space for the next ranges, of {@code bytes} together. */
  public synchronized void reserve(long bytes) throws IOException {
    if (!isInPlace()) {
      throw new IOException(path + " was deleted or replaced while the cache ran");
    }
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      long length = file.length();
      if (length < next + bytes && !fallocate(length, next + bytes - length)) {
        PrivateFiles.writeZeros(file, length, next + bytes - length);
      }
    } catch (IOException failure) {
      throw PrivateFiles.naming(path, failure);
    }
  }

  private boolean fallocate(long offset, long bytes) throws IOException {
    if (!useLibc) {
      return false;
    }
    int fd = open();
    boolean reserved = Libc.fallocate(fd, 0, offset, bytes) == 0;
    Libc.close(fd);
    return reserved;
  }

  private int open() throws IOException {
    int fd = Libc.open(Libc.pathOf(path), READ_WRITE_CLOSE_ON_EXEC, 0);
    if (fd < 0) {
      throw new IOException("cannot open " + path + ": " + Libc.strerror(Libc.errno()));
    }
    return fd;
  }

  private ByteBuffer mapByLibc(int bytes) throws IOException {
    int fd = open();
    try {
      Mapping mapping = Mapping.ofFile(fd, next, bytes);
      mappings.add(mapping);
      return mapping.buffer;
    } finally {
      Libc.close(fd);
    }
  }

  // Opened for each range: an interrupt of the calling thread closes a channel for good.
  private MappedByteBuffer mapByJdk(int bytes) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      return file.getChannel().map(FileChannel.MapMode.READ_WRITE, next, bytes);
    }
  }

  /** Starts to move the ranges, which are all there will be, onto huge pages. */
  public synchronized void seekHugePages(String cacheName) {
    if (useLibc && next >= Mapping.HUGE_PAGE && directoryOnDisk() == null) {
      HugePageMover started = new HugePageMover(mappings, cacheName);
      started.start();
      mover = started;
    }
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
  public synchronized void force() throws IOException {
    for (Mapping mapping : mappings) {
      mapping.force();
    }
    if (!useLibc) {
      ranges.forEach(range -> ((MappedByteBuffer) range).force());
    }
  }

  @Override
  public boolean hugePages() {
    HugePageMover started = mover;
    return started != null && started.succeeded();
  }

  @Override
  public @Nullable Path directoryOnDisk() {
    return PrivateFiles.isOnDisk(path) ? path.getParent() : null;
  }

  /** Ends the move to huge pages, which must not outlast the cache's hold on the file. */
  public void stopMoving() {
    HugePageMover started = mover;
    if (started != null) {
      started.stop();
    }
  }

  @Override
  public synchronized void release() {
    stopMoving();
    mappings.forEach(Mapping::discard);
    mappings.clear();
    ranges.clear();
  }
}
