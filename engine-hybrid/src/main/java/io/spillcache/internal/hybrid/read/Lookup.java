package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.handle.PendingPin;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.nvm.Ref;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One lookup that RAM could not answer without the lock. Its result is set inside the section and
 * published after it. It is settled once: by a result, a failure, or its owner giving up.
 */
final class Lookup extends PendingPin {
  /** What all the lookups of a cache use. */
  record Shared(
      Scheduler scheduler,
      Recovery recovery,
      Lifecycle lifecycle,
      Counts counts,
      LookupBudget budget) {}

  /** Shared, since giving up must allocate nothing. Whoever sees it gets it as a cause. */
  @SuppressWarnings("StaticAssignmentOfThrowable")
  private static final Exception GIVEN_UP =
      new Exception("the handle is closed", null, false, false) {};

  final Section section;
  final long hash;
  final Want want;
  byte[] key;
  boolean wentToNvm;

  /** The next that waits for the same {@link Fill}. */
  @Nullable Lookup nextWaiter;

  byte @Nullable [] value;
  @Nullable ItemCopy copy;

  /** The entry that a probe read or failed to read, or 0 if it changed meanwhile. */
  long ref;

  private final Shared shared;
  private final AtomicBoolean settled = new AtomicBoolean();
  private final AtomicLong charged = new AtomicLong();
  private int item;
  private int size = RamReads.MISS;

  Lookup(Shared shared, Section section, long hash, byte[] key, Want want) {
    super(shared.scheduler, shared.recovery);
    this.shared = shared;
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
    if (!wentToNvm) {
      key = key.clone(); // The caller may reuse its array.
      wentToNvm = true;
    }
    if (refusable) {
      charged.set(
          shared.budget.charge(key.length + (want == Want.COPY ? (long) Ref.readBytes(entry) : 0)));
    }
  }

  /** Takes the result from an item in RAM. Inside the section. */
  void take(int found) {
    size = section.values.length(found);
    if (want == Want.COPY) {
      value = section.values.copy(found);
      return;
    }
    if (want == Want.WRITE) {
      section.watches.written(hash);
      section.dropFlashCopy(found, hash);
    }
    section.shard.retain(found);
    item = found;
  }

  /** Makes the result known. Outside the section, on any thread. */
  @Override
  protected void perform() {
    if (want != Want.COPY) {
      handedOver();
    }
    if (settle(item != 0 || value != null)) {
      if (want.pins() && item == 0) {
        shared.lifecycle.closeHandle();
      }
      finish();
    }
  }

  private boolean settle(boolean hit) {
    if (!settled.compareAndSet(false, true)) {
      return false;
    }
    if (want != Want.PROBE) {
      shared.counts.settled(
          key, !hit ? RamReads.MISS : value != null ? value.length : size, wentToNvm);
    }
    return true;
  }

  boolean isSettled() {
    return settled.get();
  }

  @Override
  public void handedOver() {
    shared.budget.refund(charged.getAndSet(0));
  }

  @Override
  protected int giveUp() {
    if (isSettled()) {
      return item;
    }
    // In the section, so that no pin is taken for a handle that is no longer counted.
    section.enterEvenIfClosed();
    int pinned = item;
    boolean inTime = pinned == 0 && settle(false);
    if (inTime) {
      fail(GIVEN_UP);
    }
    section.leave();
    if (inTime) {
      shared.lifecycle.closeHandle();
      finish();
    }
    return pinned;
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  protected boolean wasGivenUp() {
    return failure() == GIVEN_UP;
  }

  @Override
  protected int item() {
    return item;
  }

  @Override
  protected boolean wentToNvm() {
    return wentToNvm;
  }

  byte @Nullable [] awaitValue() {
    await();
    return value;
  }

  /** Copies the value if it fits, and returns its length, or -1. */
  int awaitInto(byte[] into) {
    byte[] found = awaitValue();
    if (found != null && found.length <= into.length) {
      System.arraycopy(found, 0, into, 0, found.length);
    }
    return found == null ? -1 : found.length;
  }
}
