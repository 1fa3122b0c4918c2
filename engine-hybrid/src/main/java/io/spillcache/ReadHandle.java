package io.spillcache;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import net.openhft.chronicle.bytes.Bytes;

/**
 * The result of a lookup: an item, a miss, or a flash read that is still pending.
 *
 * <p>An open handle pins its item, which is not evicted, moved or freed, even if it is removed or
 * replaced. It does not lock the bytes. A handle may pass between threads. The accessors wait for a
 * pending read, and throw {@link IllegalStateException} if the handle is empty or closed.
 *
 * <p>Not for users to implement: it will grow.
 */
public interface ReadHandle extends AutoCloseable {
  /** Whether the lookup has finished, so that no method will wait. */
  boolean isReady();

  /** Whether there is an item. Waits for a pending read. */
  boolean isPresent();

  /** Whether the lookup had to read from the flash tier. */
  boolean wentToNvm();

  /**
   * The value, not copied: a new read-only, big-endian buffer positioned at 0. After the handle is
   * closed the buffer shows whatever takes the item's place.
   */
  ByteBuffer memory();

  /**
   * The value, not copied, as read-only Chronicle Bytes that refuse access out of bounds or after
   * the handle is closed.
   */
  Bytes<?> bytes();

  /** A copy of the key. A chained item has its parent's. */
  byte[] key();

  /** The value's length in bytes, without its chain. */
  int size();

  /** When the item was allocated, to the millisecond. */
  Instant creationTime();

  /** The first instant at which the item is a miss, if it expires. */
  Optional<Instant> expiryTime();

  /** The chain as of now, newest first, in buffers like that of {@link #memory()}. */
  List<ByteBuffer> chainedItems();

  /** Another handle on the item, to be closed on its own. That of an empty handle is empty. */
  ReadHandle retain();

  /**
   * Moves this handle into a future, leaving this one closed. A miss gives an empty handle. A ready
   * handle gives a completed future; any other completes on the configured executor.
   *
   * <p>Cancelling the future or a stage that depends on it, or timing one out with {@code
   * orTimeout} or {@code completeOnTimeout}, releases the item. A timed {@code get} leaves the
   * future pending: cancel it to give up. Once your code has been given the handle, by a stage or
   * by {@code join} or {@code get}, it is yours to close.
   */
  CompletableFuture<ReadHandle> toSemiFuture();

  /** As {@link #toSemiFuture()}, completing a pending lookup on {@code executor}. */
  CompletableFuture<ReadHandle> toSemiFuture(Executor executor);

  /** Releases the item, or gives up a pending lookup. Idempotent. */
  @Override
  void close();
}
