package io.spillcache.internal.nvm.device;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Reads that have ended, which one thread adds and any thread takes. It allocates nothing. */
final class Arrivals {
  private static final int CAPACITY = 512;

  private final @Nullable Transfer[] reads = new Transfer[CAPACITY];
  private final AtomicLong taken = new AtomicLong();
  private final AtomicLong added = new AtomicLong();

  /** Adds the read, unless there is no room. */
  boolean offer(Transfer read) {
    long number = added.get();
    if (number - taken.get() == CAPACITY) {
      return false;
    }
    reads[(int) (number % CAPACITY)] = read;
    added.lazySet(number + 1);
    return true;
  }

  long size() {
    return added.get() - taken.get();
  }

  boolean isEmpty() {
    return taken.get() == added.get();
  }

  @Nullable Transfer poll() {
    for (long number = taken.get(); number < added.get(); number = taken.get()) {
      // Its place is reused only once it has been taken, and then the exchange fails.
      Transfer read = reads[(int) (number % CAPACITY)];
      if (taken.compareAndSet(number, number + 1)) {
        return read;
      }
    }
    return null;
  }
}
