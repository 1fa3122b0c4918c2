package io.spillcache.internal.typed;

import io.spillcache.internal.api.KeyWatch;
import io.spillcache.internal.api.ObjectSupport;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * One key's load. Its watch begins before its loader does, and decides both whether its value is
 * stored and whether a later miss may join it. Its result is set before its call ends.
 */
final class Load {
  /** The result of a load that has nothing for its waiters: they start over. */
  static final byte[] LOOK_AGAIN = new byte[0];

  final EngineKey key;
  final LoaderCall call;
  final KeyWatch watch;

  /**
   * The value in its envelope, or null for none. Bytes, so that each waiter decodes an object of
   * its own, with its own codec.
   */
  byte @Nullable [] stored = LOOK_AGAIN;

  @Nullable Throwable failure;

  Load(EngineKey key, LoaderCall call, ObjectSupport engine) {
    this.key = key;
    this.call = call;
    watch = engine.watch(key.bytes);
  }

  boolean isCurrent() {
    return !call.hasEnded() && watch.isIntact();
  }

  /** {@link #stored}, or the failure, which is thrown as it is if unchecked. */
  byte @Nullable [] result() {
    if (failure == null) {
      return stored;
    }
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    if (cause instanceof RuntimeException unchecked) {
      throw unchecked;
    } else if (cause instanceof Error error) {
      throw error;
    }
    throw new CompletionException(cause);
  }
}
