package io.spillcache.internal.typed;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Reads a batch for a caller that waits. It cannot wait for {@link HybridCache#getAllAsync}: that
 * completes on the engine's executor, whose only thread may be the caller's.
 */
final class BlockingReads {
  /** Enough to fill a device's queue, and few enough to pin. */
  private static final int WINDOW = 64;

  private final HybridCache engine;
  private final List<byte[]> keys;
  private final List<byte @Nullable []> values;
  private final Queue<ReadHandle> pending = new ArrayDeque<>();

  private BlockingReads(HybridCache engine, List<byte[]> keys) {
    this.engine = engine;
    this.keys = keys;
    values = new ArrayList<>(keys.size());
  }

  /** Copies of the keys' values in order, null for a miss. */
  static List<byte @Nullable []> getAll(HybridCache engine, List<byte[]> keys) {
    return new BlockingReads(engine, keys).run();
  }

  private List<byte @Nullable []> run() {
    try {
      for (byte[] key : keys) {
        try {
          pending.add(engine.find(key));
        } catch (RejectedExecutionException overloaded) {
          // A lookup that waits is never refused.
          drainTo(0);
          values.add(engine.get(key));
        }
        drainTo(WINDOW - 1);
      }
      drainTo(0);
    } finally {
      pending.forEach(ReadHandle::close);
    }
    return values;
  }

  private void drainTo(int keep) {
    while (pending.size() > keep) {
      values.add(take(pending.remove(), keys.get(values.size())));
    }
  }

  private byte @Nullable [] take(ReadHandle handle, byte[] key) {
    try (handle) {
      if (!handle.isPresent()) {
        // A handle needs room in RAM, which this very batch may have pinned. A copy needs none.
        return handle.wentToNvm() ? engine.get(key) : null;
      }
      byte[] copy = new byte[handle.size()];
      handle.memory().get(copy);
      return copy;
    }
  }
}
