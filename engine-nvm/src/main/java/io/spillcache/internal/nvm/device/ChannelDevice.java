package io.spillcache.internal.nvm.device;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import org.jspecify.annotations.Nullable;

/** A file through the JDK alone. Reads and writes have threads of their own, so neither starves. */
final class ChannelDevice implements Device {
  private static final int READERS = 16;
  private static final int WRITERS = 4;

  /** Opens the file. Tests put faults in here. */
  @FunctionalInterface
  interface Opener {
    FileChannel open(OpenOption... options) throws IOException;
  }

  private final LogFile file;

  /** Owns all that was opened, used or not: closing any descriptor would drop the caller's lock. */
  private final Crew crew;

  private final IoThreads readers;
  private final IoThreads writers;
  private final FileChannel channel;
  private final boolean direct;

  ChannelDevice(LogFile file, Crew crew, Opener opener) throws IOException {
    this.file = file;
    this.crew = crew;
    try {
      readers = new IoThreads(crew, "-read", READERS);
      writers = new IoThreads(crew, "-write", WRITERS);
      FileChannel unbuffered = openDirect(opener);
      direct = unbuffered != null;
      channel = unbuffered != null ? unbuffered : crew.own(opener.open(READ, WRITE));
    } catch (Throwable e) {
      crew.close();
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
      FileChannel opened = crew.own(opener.open(READ, WRITE, (OpenOption) option));
      // Some file systems accept the flag, and refuse the transfers.
      readers.call(() -> opened.read(Transfer.probeBuffer(), file.offset()));
      return opened;
    } catch (IOException | ReflectiveOperationException | RuntimeException refused) {
      System.getLogger("io.spillcache")
          .log(Level.DEBUG, () -> "Direct I/O is refused for " + file.path(), refused);
      return null;
    }
  }

  @Override
  public void read(long position, ByteBuffer into, Completion completion) {
    readers.offer(job(false, position, into, completion));
  }

  @Override
  public void readAllWaiting(
      long[] positions, ByteBuffer[] into, Completion[] completions, int count) {
    Chain<IoThreads.Job> batch = new Chain<>();
    for (int i = 0; i < count; i++) {
      batch.add(job(false, positions[i], into[i], completions[i]));
    }
    readers.offerAll(batch);
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    writers.offer(job(true, position, from, completion));
  }

  private IoThreads.Job job(boolean write, long position, ByteBuffer buffer, Completion done) {
    Transfer transfer = file.checked(new Transfer(write, position, buffer, done));
    return new IoThreads.Job(() -> move(transfer), done);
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
    crew.close();
  }
}
