package io.spillcache.internal.core;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileLock;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * One process's exclusive hold on a file, which ends with the process. The file's first eight bytes
 * are its magic number and the next eight the holder's process id.
 *
 * <p>Closing any descriptor of a file drops the process's lock on it. So claims are also recorded
 * for the whole JVM, and a file that is held here is never opened a second time. The record is a
 * system property, which copies of this class in other class loaders see too.
 */
public final class FileClaim implements Closeable {
  /** Where the holder's process id is, big-endian. */
  public static final int PROCESS_ID_OFFSET = 8;

  // Past any data, since Windows would keep others from reading a locked range.
  private static final long LOCKED_BYTE = Long.MAX_VALUE - 1;

  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final Path path;
  private final Object identity;
  private final RandomAccessFile file;
  private final long length;
  private boolean closed;

  private FileClaim(Path path, Object identity, RandomAccessFile file, long length) {
    this.path = path;
    this.identity = identity;
    this.file = file;
    this.length = length;
  }

  /**
   * Takes hold of an existing file, changing nothing in it. It waits only for a process that is
   * having a {@link #look}.
   *
   * @param subject what the file stands for, to start an error's message
   * @throws InUseException if it is held
   */
  public static FileClaim take(Path path, String subject) throws IOException {
    return claim(path, subject, false);
  }

  /** As {@link #take}, but only to read the file. Other processes may look at it too. */
  public static FileClaim look(Path path, String subject) throws IOException {
    return claim(path, subject, true);
  }

  private static FileClaim claim(Path path, String subject, boolean shared) throws IOException {
    Object identity = PrivateFiles.identity(path);
    if (System.getProperties().putIfAbsent(property(identity), path.toString()) != null) {
      throw new InUseException(subject, ProcessHandle.current().pid());
    }
    FileClaim claim;
    try {
      claim = Uninterrupted.call(() -> lock(path, identity, subject, shared));
    } catch (IOException | RuntimeException failure) {
      System.clearProperty(property(identity));
      throw failure;
    }
    if (!claim.isInPlace()) {
      claim.close();
      throw new IOException(subject + " was deleted or replaced just now");
    }
    return claim;
  }

  private static FileClaim lock(Path path, Object identity, String subject, boolean shared)
      throws IOException {
    RandomAccessFile file = new RandomAccessFile(path.toFile(), shared ? "r" : "rw");
    try {
      long since = System.nanoTime();
      while (file.getChannel().tryLock(LOCKED_BYTE, 1, shared) == null) {
        if (!isOnlyLookedAt(file) || System.nanoTime() - since > PATIENCE_NANOS) {
          file.seek(PROCESS_ID_OFFSET);
          throw new InUseException(
              subject,
              file.getChannel().size() < PROCESS_ID_OFFSET + Long.BYTES ? 0 : file.readLong());
        }
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
      }
      // Unlike the file, its channel knows the length of a block device.
      return new FileClaim(path, identity, file, file.getChannel().size());
    } catch (IOException | RuntimeException failure) {
      file.close();
      throw failure;
    }
  }

  private static boolean isOnlyLookedAt(RandomAccessFile file) throws IOException {
    try (FileLock shared = file.getChannel().tryLock(LOCKED_BYTE, 1, true)) {
      return shared != null;
    }
  }

  private static String property(Object identity) {
    return "io.spillcache.claim." + identity;
  }

  /** Writes the magic number and this process's id. */
  public void sign(long magic) throws IOException {
    file.seek(0);
    file.write(
        ByteBuffer.allocate(16).putLong(magic).putLong(ProcessHandle.current().pid()).array());
  }

  /** The length when it was claimed. */
  public long length() {
    return length;
  }

  /** The file's first bytes, or all of a shorter file. */
  public byte[] start(int bytes) throws IOException {
    byte[] start = new byte[(int) Math.min(bytes, length)];
    file.seek(0);
    file.readFully(start);
    return start;
  }

  /** The file, which the claim closes. */
  public RandomAccessFile file() {
    return file;
  }

  /** Whether the path still leads to the file that is held. */
  public boolean isInPlace() {
    return PrivateFiles.leadsTo(path, identity);
  }

  @Override
  public void close() throws IOException {
    if (!closed) {
      String property = property(identity);
      closed = true;
      try {
        file.close();
      } finally {
        System.clearProperty(property);
      }
    }
  }
}
