package io.spillcache.internal.it.scenario;

import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A real device behind two gates, which hold, fail, throttle or damage its transfers. */
public final class GatedDevice implements Device {
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(30);

  /** What a transfer that reports success does to its bytes. */
  public enum Damage {
    NONE,
    /** One bit in every 16 bytes is flipped. */
    FLIPPED_BITS,
    /** Only the first 16 bytes arrive, and the rest are zeros. */
    SHORT
  }

  private record Transfer(long position, ByteBuffer bytes, Completion completion) {}

  @FunctionalInterface
  private interface Operation {
    void start(long position, ByteBuffer bytes, Completion completion);
  }

  private final Device device;
  private final Gate reads = new Gate(true);
  private final Gate writes = new Gate(false);
  private final Set<Thread> ioThreads = ConcurrentHashMap.newKeySet();
  private final ExecutorService gateThread =
      Executors.newSingleThreadExecutor(
          task -> {
            Thread thread = new Thread(task, "gated-device");
            thread.setDaemon(true);
            return thread;
          });

  public GatedDevice(Device device) {
    this.device = device;
  }

  public Gate reads() {
    return reads;
  }

  public Gate writes() {
    return writes;
  }

  /** Whether the thread has completed a transfer for somebody else. */
  public boolean isIoThread(Thread thread) {
    return ioThreads.contains(thread);
  }

  @Override
  public void read(long position, ByteBuffer into, Completion completion) {
    reads.enter(new Transfer(position, into, completion), device::read);
  }

  @Override
  public void readWaiting(long position, ByteBuffer into, Completion completion) {
    reads.enter(new Transfer(position, into, completion), device::readWaiting);
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    writes.enter(new Transfer(position, from, completion), device::write);
  }

  @Override
  public long span() {
    return device.span();
  }

  @Override
  public long capacity() {
    return device.capacity();
  }

  @Override
  public void discardBefore(long position) {
    device.discardBefore(position);
  }

  @Override
  public void sync() throws IOException {
    device.sync();
  }

  @Override
  public String ioPath() {
    return device.ioPath();
  }

  /** What is held fails, as it does in a device that closes. */
  @Override
  public void close() {
    for (Gate gate : List.of(reads, writes)) {
      gate.fail("the device is closed");
      gate.release();
    }
    gateThread.shutdown();
    try {
      if (!gateThread.awaitTermination(PATIENCE_NANOS, TimeUnit.NANOSECONDS)) {
        throw new AssertionError("a completion has not returned");
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
    device.close();
  }

  /** The way of all reads, or of all writes. It starts open. */
  public final class Gate {
    private final boolean reading;
    private final List<Transfer> held = new ArrayList<>();
    private boolean holding;
    private int unfinished;
    private long started;
    private volatile @Nullable String failure;
    private volatile long bytesPerSecond;
    private volatile Damage damage = Damage.NONE;

    private Gate(boolean reading) {
      this.reading = reading;
    }

    /** Keeps transfers from the device until {@link #release}. */
    public synchronized void hold() {
      holding = true;
    }

    /** Lets the held transfers go, in order, and holds no more. */
    public void release() {
      takeHeld(false).forEach(transfer -> pass(transfer, reading ? device::read : device::write));
    }

    /** Fails the transfers that are held, and goes on holding. */
    public void failHeld(String message) {
      Thread caller = Thread.currentThread();
      takeHeld(true)
          .forEach(lost -> onGateThread(() -> finish(lost, new IOException(message), caller)));
    }

    private synchronized List<Transfer> takeHeld(boolean goOnHolding) {
      holding = goOnHolding;
      List<Transfer> taken = List.copyOf(held);
      held.clear();
      return taken;
    }

    /** Fails each transfer that passes with this message, without touching the device. */
    public void fail(String message) {
      failure = message;
    }

    public void throttle(long bytesPerSecond) {
      this.bytesPerSecond = bytesPerSecond;
    }

    public void damage(Damage damage) {
      this.damage = damage;
    }

    /** Undoes all of the above. */
    public void open() {
      failure = null;
      bytesPerSecond = 0;
      damage = Damage.NONE;
      release();
    }

    /** The transfers that have come to this gate. */
    public synchronized long started() {
      return started;
    }

    public synchronized int held() {
      return held.size();
    }

    public void awaitHeld(int count) {
      await(() -> held.size() >= count, count + " transfers to be held");
    }

    /** Waits until the completion of each transfer that is not held has returned. */
    public void awaitIdle() {
      await(() -> unfinished == held.size(), "transfers to finish");
    }

    private synchronized void await(BooleanSupplier condition, String what) {
      long deadline = System.nanoTime() + PATIENCE_NANOS;
      try {
        while (!condition.getAsBoolean()) {
          long left = deadline - System.nanoTime();
          if (left <= 0) {
            throw new AssertionError("waited in vain for " + what);
          }
          wait(Math.max(1, Duration.ofNanos(left).toMillis()));
        }
      } catch (InterruptedException interrupted) {
        throw new AssertionError("interrupted while waiting for " + what, interrupted);
      }
    }

    private void enter(Transfer transfer, Operation operation) {
      synchronized (this) {
        started++;
        unfinished++;
        if (holding) {
          held.add(transfer);
          notifyAll();
          return;
        }
      }
      pass(transfer, operation);
    }

    private void pass(Transfer transfer, Operation operation) {
      String message = failure;
      long rate = bytesPerSecond;
      Thread caller = Thread.currentThread();
      if (message != null) {
        onGateThread(() -> finish(transfer, new IOException(message), caller));
      } else if (rate > 0) {
        onGateThread(
            () -> {
              LockSupport.parkNanos(transfer.bytes.capacity() * 1_000_000_000L / rate);
              start(transfer, reading ? device::read : device::write, caller);
            });
      } else {
        start(transfer, operation, caller);
      }
    }

    private void start(Transfer transfer, Operation operation, Thread caller) {
      Damage harm = damage;
      // A write's own buffer still serves reads, so the damage is done to a copy.
      ByteBuffer bytes =
          reading || harm == Damage.NONE ? transfer.bytes : spoil(copyOf(transfer.bytes), harm);
      operation.start(
          transfer.position,
          bytes,
          failed -> {
            if (reading && failed == null) {
              var unused = spoil(bytes, harm);
            }
            finish(transfer, failed, caller);
          });
    }

    private void finish(Transfer transfer, @Nullable IOException failed, Thread caller) {
      if (!Thread.currentThread().equals(caller)) {
        ioThreads.add(Thread.currentThread());
      }
      try {
        transfer.completion.done(failed);
      } finally {
        synchronized (this) {
          unfinished--;
          notifyAll();
        }
      }
    }
  }

  private void onGateThread(Runnable task) {
    try {
      gateThread.execute(task);
    } catch (RejectedExecutionException closed) {
      task.run();
    }
  }

  private static ByteBuffer copyOf(ByteBuffer bytes) {
    int size = bytes.capacity();
    ByteBuffer copy =
        ByteBuffer.allocateDirect(size + 2 * BLOCK).alignedSlice(BLOCK).slice(0, size);
    return copy.put(0, bytes.duplicate().clear(), 0, size);
  }

  private static ByteBuffer spoil(ByteBuffer bytes, Damage damage) {
    ByteBuffer whole = bytes.duplicate().clear();
    for (int at = 16; damage != Damage.NONE && at < whole.capacity(); at += 16) {
      if (damage == Damage.SHORT) {
        whole.putLong(at, 0).putLong(at + Long.BYTES, 0);
      } else {
        whole.put(at + 7, (byte) (whole.get(at + 7) ^ 1));
      }
    }
    return bytes;
  }
}
