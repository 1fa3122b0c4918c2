package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** A file through io_uring and direct I/O. */
final class UringDevice implements Device {
  /** How long a caller waits in a private ring, and how long the kernel may refuse requests. */
  static final Duration PATIENCE = Duration.ofSeconds(1);

  private final DirectFile file;
  private final RingLoop loop;
  private final PrivateRings privateRings;
  private final IoThreads syncer;
  private final AtomicBoolean closed = new AtomicBoolean();

  private UringDevice(DirectFile file, String name, Ring.Factory rings, Duration patience)
      throws IOException {
    this.file = file;
    loop = RingLoop.start(file, name, rings, patience.toNanos());
    privateRings = new PrivateRings(file, name, rings, patience.toNanos(), loop::submit);
    syncer = new IoThreads(name + "-io-sync", 1);
  }

  /** This device if a real read through it succeeds, and else the JDK's. */
  static Device openOrFallBack(LogFile log, String name, Ring.Factory rings, Duration patience)
      throws IOException {
    DirectFile file = null;
    try {
      file = DirectFile.open(log);
      file.preallocate();
      UringDevice device = new UringDevice(file, name, rings, patience);
      device.probe();
      return device;
    } catch (IOException refused) {
      System.getLogger("io.spillcache")
          .log(Level.DEBUG, () -> "io_uring is refused for " + log.path(), refused);
      return new ChannelDevice(log, name, log::open, file != null ? file : () -> {});
    }
  }

  private void probe() throws IOException {
    CompletableFuture<@Nullable IOException> outcome = new CompletableFuture<>();
    read(0, Transfer.PROBE, outcome::complete);
    try {
      IoThreads.await(outcome);
    } catch (IOException e) {
      loop.stop();
      IoThreads.close(() -> IoThreads.join(loop.thread()), syncer);
      throw e;
    }
  }

  private Transfer transfer(boolean write, long position, ByteBuffer buffer, Completion done) {
    Transfer transfer = file.log().checked(new Transfer(write, position, buffer, done));
    transfer.address = Libc.addressOf(buffer);
    return transfer;
  }

  @Override
  public void read(long position, ByteBuffer into, Completion completion) {
    loop.submit(transfer(false, position, into, completion));
  }

  @Override
  public void readWaiting(long position, ByteBuffer into, Completion completion) {
    privateRings.read(transfer(false, position, into, completion));
  }

  @Override
  public boolean help() {
    return loop.completeRead();
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    loop.submit(transfer(true, position, from, completion));
  }

  @Override
  public long span() {
    return file.log().span();
  }

  @Override
  public void sync() throws IOException {
    syncer.call(file::sync);
  }

  @Override
  public String ioPath() {
    return "io_uring";
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      privateRings.stop();
      loop.stop();
      IoThreads.close(this::release, syncer);
    }
  }

  private void release() {
    IoThreads.join(loop.thread());
    privateRings.close();
    file.close();
  }
}
