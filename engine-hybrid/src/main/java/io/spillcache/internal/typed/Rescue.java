package io.spillcache.internal.typed;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;

/**
 * Moves on the async calls that have been left behind. A call is moved on by the thread that ends
 * its wait, but that thread may run out of stack or heap first, which a future swallows, or may be
 * held up in another caller's continuation.
 */
final class Rescue {
  private final Set<AsyncCall<?, ?, ?, ?>> waiting = ConcurrentHashMap.newKeySet();
  private final Executor workers;

  Rescue(Executor workers) {
    this.workers = workers;
  }

  void add(AsyncCall<?, ?, ?, ?> call) {
    waiting.add(call);
  }

  void remove(AsyncCall<?, ?, ?, ?> call) {
    waiting.remove(call);
  }

  int size() {
    return waiting.size();
  }

  /** For one thread to call now and then. */
  void sweep() {
    if (!waiting.isEmpty()) {
      for (AsyncCall<?, ?, ?, ?> call : waiting) {
        if (call.needsRescue()) {
          workers.execute(call);
        }
      }
    }
  }
}
