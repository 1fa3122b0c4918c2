package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import io.spillcache.internal.nvm.device.KernelQueue.User;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;

/** A file through direct I/O, and io_uring or Linux AIO. */
final class NativeDevice implements Device {
  private final DirectFile file;
  private final NativePath path;
  private final Crew crew;
  private final ReadLoops reads;
  private final IoLoop writes;
  private final IoThreads waiters;
  private final PrivateQueues privateQueues;

  /** Takes over the file if a real read succeeds, and else throws and leaves it open. */
  NativeDevice(
      DirectFile file,
      NativePath path,
      Crew crew,
      KernelQueue.Factory queues,
      Duration patience,
      int readLoops)
      throws IOException {
    this.file = file;
    this.path = path;
    this.crew = crew;
    QueueSource source = new QueueSource(file, path, queues, patience.toNanos());
    try {
      IoLoop blocking =
          path.needsBlockingLoop()
              ? IoLoop.start(source, User.BLOCKING_LOOP, crew, "-blocking", null)
              : null;
      reads = new ReadLoops(source, crew, blocking, readLoops);
      writes = blocking != null ? blocking : reads.first();
      Answer probe = new Answer();
      read(0, Transfer.probeBuffer(), probe);
      probe.await();
      waiters = new IoThreads(crew, "-wait", Integer.SIZE);
      privateQueues = crew.own(new PrivateQueues(source, crew, reads, waiters));
      crew.own(file);
    } catch (Throwable e) {
      crew.close();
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
    reads.choose().submit(transfer(false, position, into, completion));
  }

  @Override
  public void readWaiting(long position, ByteBuffer into, Completion completion) {
    Chain<Transfer> batch = new Chain<>();
    batch.add(transfer(false, position, into, completion));
    privateQueues.read(batch);
  }

  @Override
  public void readAllWaiting(
      long[] positions, ByteBuffer[] into, Completion[] completions, int count) {
    Chain<Transfer> batch = new Chain<>();
    for (int i = 0; i < count; i++) {
      batch.add(transfer(false, positions[i], into[i], completions[i]));
    }
    privateQueues.read(batch);
  }

  @Override
  public boolean help() {
    return reads.completeRead();
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    writes.submit(transfer(true, position, from, completion));
  }

  @Override
  public long span() {
    return file.log().span();
  }

  @Override
  public void sync() throws IOException {
    waiters.call(file::sync);
  }

  @Override
  public String ioPath() {
    return path.ioPath;
  }

  @Override
  public void close() {
    crew.close();
  }
}
