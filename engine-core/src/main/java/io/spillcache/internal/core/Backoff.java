package io.spillcache.internal.core;

import java.util.concurrent.locks.LockSupport;

/**
 * How a thread waits for a lock: it spins, and then naps for longer and longer. It never only
 * yields, which a virtual thread can do for ever while the holder waits for a carrier.
 */
public final class Backoff {
  private static final int SPINS = 1000;

  /** Some milliseconds, in which a holder that lost its processor gets it back. */
  private static final int SPINS_ON_A_CARRIER = 400_000;

  private static final int SPINS_BETWEEN_NAPS = 128;
  private static final long FIRST_NAP_NANOS = 10_000;
  private static final int MAX_DOUBLINGS = 8;

  private Backoff() {}

  /** Pauses a thread that holds no lock, after {@code round} earlier pauses. */
  public static void pause(int round) {
    pause(round, SPINS);
  }

  private static void pause(int round, int spins) {
    if ((round >= 0 && round < spins) || round % SPINS_BETWEEN_NAPS != 0) {
      Thread.onSpinWait();
      return;
    }
    // An interrupted thread would not sleep at all.
    boolean interrupted = Thread.interrupted();
    try {
      int naps = Math.abs((round - spins) / SPINS_BETWEEN_NAPS);
      LockSupport.parkNanos(FIRST_NAP_NANOS << Math.min(naps, MAX_DOUBLINGS));
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /**
   * Pauses a thread that may hold another lock. A virtual one keeps its carrier for long, since it
   * would get it back only after all that wait for one, and hold its lock meanwhile.
   */
  public static void pauseHolding(int round) {
    pause(round, round >= SPINS && isVirtual() ? SPINS_ON_A_CARRIER : SPINS);
  }

  static boolean isVirtual() {
    // Java 17 has no Thread.isVirtual().
    return Thread.currentThread().getClass().getName().endsWith("VirtualThread");
  }
}
