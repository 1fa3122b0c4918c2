package io.spillcache.internal.it.history;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** What the ledger knows of one item. Times are the ledger's ticks unless they say otherwise. */
final class Entry {
  static final long NEVER = Long.MAX_VALUE;

  final int key;
  final AtomicInteger handles = new AtomicInteger();
  final AtomicInteger callbacks = new AtomicInteger();

  /** When the call that inserted it had returned. */
  volatile long insertedAt = NEVER;

  /** No lookup that begins after this may find it. It is 0 until the item is offered. */
  volatile long goneAt;

  volatile String whyGone = "was never inserted";
  volatile long earliestExpiryMillis = NEVER;
  volatile Version latest;

  /** Whether a change of its chain has thrown, and may or may not have happened. */
  volatile boolean chainIsInDoubt;

  Entry(int key, long id) {
    this.key = key;
    latest = new Version(id, List.of(), NEVER);
  }

  synchronized void gone(long tick, String why) {
    if (tick < goneAt) {
      whyGone = why;
      goneAt = tick;
    }
  }

  @Override
  public String toString() {
    return "item " + latest.id + " of key " + key;
  }

  /** The item's bytes and chain between two changes in place. */
  final class Version {
    final long id;

    /** The ids of the children, newest first. */
    final List<Long> chain;

    volatile long latestExpiryMillis;
    volatile long changedAt = NEVER;

    Version(long id, List<Long> chain, long latestExpiryMillis) {
      this.id = id;
      this.chain = chain;
      this.latestExpiryMillis = latestExpiryMillis;
    }

    Entry entry() {
      return Entry.this;
    }
  }
}
