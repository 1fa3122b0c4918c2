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

  private BlockingReads() {}

  /** Copies of the keys' values in order, null for a miss. */
  static List<byte @Nullable []> getAll(HybridCache engine, List<byte[]> keys) {
    List<byte @Nullable []> values = new ArrayList<>(keys.size());
    Queue<ReadHandle> pending = new ArrayDeque<>();
    try {
      for (byte[] key : keys) {
        try {
          pending.add(engine.find(key));
        } catch (RejectedExecutionException overloaded) {
          // A lookup that waits is never refused.
          drain(pending, 0, values);
          values.add(engine.get(key));
        }
        drain(pending, WINDOW - 1, values);
      }
      drain(pending, 0, values);
    } finally {
      pending.forEach(ReadHandle::close);
    }
    return values;
  }

  private static void drain(Queue<ReadHandle> pending, int keep, List<byte @Nullable []> values) {
    while (pending.size() > keep) {
      values.add(take(pending.remove()));
    }
  }

  private static byte @Nullable [] take(ReadHandle handle) {
    try (handle) {
      if (!handle.isPresent()) {
        return null;
      }
      byte[] copy = new byte[handle.size()];
      handle.memory().get(copy);
      return copy;
    }
  }
}
