package io.spillcache.internal.nvm.device;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A file through the JDK alone. Reads and writes have threads of their own, so neither starves. */
final class ChannelDevice implements Device {
  private static final System.Logger LOG = System.getLogger("io.spillcache");
  private static final int READERS = 16;
  private static final int WRITERS = 4;

  /** Opens the file. Tests put faults in here. */
  @FunctionalInterface
  interface Opener {
    FileChannel open(OpenOption... options) throws IOException;
  }

  private final LogFile file;
  private final IoThreads readers;
  private final IoThreads writers;
  private final AtomicBoolean closed = new AtomicBoolean();
  private final FileChannel channel;
  private final boolean direct;

  /** All that was opened, used or not: closing any descriptor would drop the caller's lock. */
  private final List<AutoCloseable> descriptors = new CopyOnWriteArrayList<>();

  /** {@code spare} is a descriptor that another I/O path gave up on. It closes with this device. */
  ChannelDevice(LogFile file, String name, Opener opener, AutoCloseable spare) throws IOException {
    this.file = file;
    this.readers = new IoThreads(name + "-io-read", READERS);
    this.writers = new IoThreads(name + "-io-write", WRITERS);
    descriptors.add(spare);
    try {
      FileChannel unbuffered = openDirect(opener);
      direct = unbuffered != null;
      channel = unbuffered != null ? unbuffered : keep(opener.open(READ, WRITE));
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  private @Nullable FileChannel openDirect(Opener opener) {
    try {
      // The JDK insists on alignment to the file system's block, which is 128 KiB on ZFS.
      if (BLOCK % Files.getFileStore(file.path()).getBlockSize() != 0) {
        return null;
      }
      // By name, because a trimmed runtime may lack the module jdk.unsupported.
      Object option =
          Class.forName("com.sun.nio.file.ExtendedOpenOption").getField("DIRECT").get(null);
      FileChannel opened = keep(opener.open(READ, WRITE, (OpenOption) option));
      // Some file systems accept the flag, and refuse the transfers.
      readers.call(() -> opened.read(Transfer.PROBE.duplicate(), file.offset()));
      return opened;
    } catch (IOException | ReflectiveOperationException | RuntimeException refused) {
      LOG.log(Level.DEBUG, () -> "Direct I/O is refused for " + file.path(), refused);
      return null;
    }
  }

  private FileChannel keep(FileChannel opened) {
    descriptors.add(opened);
    return opened;
  }

  @Override
  public void read(long position, ByteBuffer into, Completion completion) {
    start(readers, file.checked(new Transfer(false, position, into, completion)));
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    start(writers, file.checked(new Transfer(true, position, from, completion)));
  }

  private void start(IoThreads threads, Transfer transfer) {
    threads.start(() -> move(transfer), transfer::complete);
  }

  private void move(Transfer transfer) throws IOException {
    int bytes;
    do {
      long at = file.offsetOf(transfer);
      ByteBuffer rest = transfer.rest();
      bytes = transfer.write ? channel.write(rest, at) : channel.read(rest, at);
    } while (!transfer.advance(bytes));
  }

  @Override
  public long span() {
    return file.span();
  }

  @Override
  public void sync() throws IOException {
    writers.call(() -> channel.force(false));
  }

  @Override
  public String ioPath() {
    return direct ? "jdk-direct" : "jdk";
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      IoThreads.close(this::closeDescriptors, readers, writers);
    }
  }

  private void closeDescriptors() {
    for (AutoCloseable descriptor : descriptors) {
      try {
        descriptor.close();
      } catch (Exception e) {
        LOG.log(Level.WARNING, () -> "Cannot close " + file.path(), e);
      }
    }
  }
}
