package io.spillcache.internal.hybrid;

import static io.spillcache.internal.hybrid.Parts.MISSES;
import static io.spillcache.internal.hybrid.Parts.NVM_HITS;
import static io.spillcache.internal.hybrid.Parts.RAM_HITS;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.Item;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One lookup that RAM could not answer without the lock. Its result is set inside the section and
 * published after it. It is settled once: by a result, a failure, or its owner giving up.
 */
final class Lookup {
  enum Want {
    /** A copy of the value. */
    COPY,
    READ,
    WRITE,
    /** A copy of whatever record the hash leads to. */
    PROBE;

    boolean pins() {
      return this == READ || this == WRITE;
    }
  }

  final Section section;
  final long hash;
  final Want want;
  byte[] key;
  boolean wentToNvm;

  /** The result of a lookup that pins, or 0. */
  int item;

  byte @Nullable [] value;
  @Nullable ItemCopy copy;

  /** The entry that a probe read or failed to read, or 0 if it changed meanwhile. */
  long ref;

  private final CompletableFuture<Boolean> done = new CompletableFuture<>();
  private final AtomicBoolean settled = new AtomicBoolean();
  private final AtomicLong charged = new AtomicLong();
  private @Nullable Throwable failure;
  private boolean givenUp;

  Lookup(Section section, long hash, byte[] key, Want want) {
    this.section = section;
    this.hash = hash;
    this.key = key;
    this.want = want;
  }

  /**
   * Prepares to wait for a record. A refusable lookup counts against the heap until it is handed
   * over.
   */
  void goToFlash(long entry, boolean refusable) {
    if (refusable) {
      charged.set(
          section.parts.lookupBudget.charge(
              key.length + (want == Want.COPY ? (long) Ref.readBytes(entry) : 0)));
    }
    if (!wentToNvm) {
      key = key.clone(); // The caller may reuse its array.
      wentToNvm = true;
    }
  }

  /** Takes the result from an item in RAM. Inside the section. */
  void take(int found) {
    Memory memory = section.memory;
    if (want == Want.COPY) {
      value = memory.getBytes(Item.valueOffset(memory, found), Item.valueLength(memory, found));
      return;
    }
    if (want == Want.WRITE) {
      section.dropFlashCopy(found, hash);
    }
    section.shard.retain(found);
    item = found;
  }

  void fail(Throwable cause) {
    failure = cause;
  }

  /** Makes the result known. Outside the section, on any thread. */
  void publish() {
    if (want != Want.COPY) {
      refund();
    }
    if (settle(item != 0 || value != null)) {
      if (want.pins() && item == 0) {
        section.parts.lifecycle.closeHandle();
      }
      done.complete(true);
    }
  }

  private boolean settle(boolean hit) {
    if (!settled.compareAndSet(false, true)) {
      return false;
    }
    if (want != Want.PROBE) {
      section.parts.count(!hit ? MISSES : wentToNvm ? NVM_HITS : RAM_HITS);
    }
    return true;
  }

  private void refund() {
    section.parts.lookupBudget.refund(charged.getAndSet(0));
  }

  /** Gives up a lookup that pins, and tells whether that was in time. If not, it has its result. */
  boolean giveUp() {
    if (settled.get()) {
      return false;
    }
    // In the section, so that no pin is taken for a handle that is no longer counted.
    section.shard.lock();
    try {
      if (item != 0 || !settle(false)) {
        return false;
      }
      givenUp = true;
      failure = new IllegalStateException("the handle is closed");
    } finally {
      section.shard.unlock();
    }
    section.parts.lifecycle.closeHandle();
    done.complete(true);
    return true;
  }

  boolean isSettled() {
    return settled.get();
  }

  boolean isDone() {
    return done.isDone();
  }

  /** Waits for the result, and throws the failure if that is what it is. */
  @CanIgnoreReturnValue
  Lookup await() {
    awaitQuietly();
    if (failure instanceof Error error) {
      throw error;
    } else if (failure != null) {
      throw new IllegalStateException(failure.getMessage(), failure);
    }
    return this;
  }

  /** The pinned item, or 0, once the lookup has ended in any way. */
  @CanIgnoreReturnValue
  int awaitQuietly() {
    if (!done.isDone()) {
      section.parts.scheduler.await(done, Scheduler.FOREVER);
    }
    return item;
  }

  /** The copy, in a future that completes on the thread that publishes it. */
  CompletableFuture<byte @Nullable []> valueWhenDone() {
    return done.thenApply(
        published -> {
          refund();
          if (failure != null) {
            throw new CompletionException(failure);
          }
          return value;
        });
  }

  /** Completes a user's future with the result, through {@code succeed}, or with the failure. */
  void deliver(DeliveredFuture<?> future, @Nullable Executor executor, Runnable succeed) {
    Consumer<Throwable> fail =
        cause -> {
          refund();
          // If it was given up, that was by ending the future, which is under way.
          if (!givenUp) {
            future.completeExceptionally(cause);
          }
        };
    Runnable complete =
        () -> {
          if (failure != null) {
            fail.accept(failure);
          } else {
            refund();
            succeed.run();
          }
        };
    future.deliver(section.parts.scheduler, done, executor, complete, fail);
  }
}
