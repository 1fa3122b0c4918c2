package io.spillcache.internal.it.history;

import io.spillcache.internal.api.KeyWatch;
import io.spillcache.internal.it.history.Ledger.Moment;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** One client's conditional writes. A watch stays open while the others make their calls. */
final class Watching {
  private final Trial trial;
  private final Ledger ledger;
  private final SplittableRandom random;

  private @Nullable KeyWatch watch;
  private int key;
  private long establishedAt;

  Watching(Trial trial, SplittableRandom random) {
    this.trial = trial;
    this.random = random;
    ledger = trial.ledger;
  }

  /** Begins a watch on a key, or writes through the one that is open. */
  void step(int nextKey) {
    if (watch == null) {
      key = nextKey;
      watch = trial.cache().watch(Workload.bytesOf(key));
      establishedAt = ledger.tick();
      return;
    }
    try (KeyWatch open = watch) {
      watch = null;
      boolean overtaken = ledger.wasWrittenAfter(key, establishedAt);
      Ledger.require(!overtaken || !open.isIntact(), "an intact watch after a write of key", key);
      boolean wrote = random.nextInt(4) == 0 ? remove(open) : put(open);
      Ledger.require(!overtaken || !wrote, "a conditional write after another write of key", key);
    }
  }

  private boolean remove(KeyWatch open) {
    Moment start = ledger.now();
    boolean removed = open.remove();
    if (removed) {
      ledger.written(key, start, "was removed through a watch");
    }
    return removed;
  }

  private boolean put(KeyWatch open) {
    Entry entry = ledger.newEntry(key);
    byte[] value = Values.of(entry.latest.id, trial.workload.anySize(random));
    Moment start = ledger.offer(entry);
    KeyWatch.Outcome outcome;
    try {
      outcome = open.put(trial.cache(), value, null);
    } catch (VirtualMachineError thrown) {
      ledger.perhapsInserted(entry);
      throw thrown;
    }
    if (outcome == KeyWatch.Outcome.DONE) {
      trial.puts.increment();
      ledger.inserted(entry, start);
      return true;
    }
    ledger.refused(entry);
    if (outcome == KeyWatch.Outcome.NO_ROOM) {
      ledger.written(key, start, "a failed put should have removed");
    }
    return outcome == KeyWatch.Outcome.NO_ROOM;
  }

  void letGo() {
    if (watch != null) {
      watch.close();
      watch = null;
    }
  }
}
