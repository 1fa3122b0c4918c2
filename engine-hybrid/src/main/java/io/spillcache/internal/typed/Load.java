package io.spillcache.internal.typed;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One key's load, which others may wait for. */
final class Load {
  /** The outcome of a load that was not needed after all: the engine has a value. */
  static final byte[] LOOK_AGAIN = new byte[0];

  private static final Map<Thread, Load> WAITS = new ConcurrentHashMap<>();

  final EngineKey key;

  /**
   * The value as stored, or null for none. Bytes, so that each waiter decodes an object of its own,
   * with its own codec.
   */
  final CompletableFuture<byte @Nullable []> outcome = new CompletableFuture<>();

  /** The thread that is at work on this load, if any. */
  volatile @Nullable Thread worker;

  Load(EngineKey key) {
    this.key = key;
  }

  /** Waits for the outcome, unless its worker is waiting, however indirectly, for this thread. */
  void await() {
    Thread self = Thread.currentThread();
    WAITS.put(self, this);
    try {
      refuseCycle(self);
      outcome.exceptionally(failure -> null).join();
    } finally {
      WAITS.remove(self);
    }
  }

  /** The outcome of a load that has ended. Its failure is thrown as it is, if unchecked. */
  byte @Nullable [] result() {
    try {
      return outcome.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof RuntimeException cause) {
        throw cause;
      }
      if (e.getCause() instanceof Error cause) {
        throw cause;
      }
      throw e;
    }
  }

  // Of the threads that close a cycle, at least the last to register sees it whole, and breaks it.
  private void refuseCycle(Thread self) {
    Load load = this;
    while (load != null) {
      Thread other = load.worker;
      if (other == null) {
        return;
      }
      if (other.equals(self)) {
        throw waitsForItself();
      }
      Load next = WAITS.get(other);
      // The worker may have finished that load since, and be waiting for something unrelated.
      load = other.equals(load.worker) ? next : null;
    }
  }

  static IllegalStateException waitsForItself() {
    return new IllegalStateException(
        "recursive load: a loader needs, directly or through other loaders, the key it is loading");
  }
}
