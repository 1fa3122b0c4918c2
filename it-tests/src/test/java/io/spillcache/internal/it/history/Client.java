package io.spillcache.internal.it.history;

import io.spillcache.Pool;
import io.spillcache.internal.it.history.Ledger.Moment;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;

/** One thread's random calls. It leaves handles and futures open from one step to the next. */
public final class Client {
  private final Trial trial;
  private final Ledger ledger;
  private final Workload workload;
  private final int number;
  private final SplittableRandom random;
  private final Writing writing;
  private final Reading reading;
  private final Watching watching;

  Client(Trial trial, int number, SplittableRandom random) {
    this.trial = trial;
    this.number = number;
    this.random = random;
    ledger = trial.ledger;
    workload = trial.workload;
    writing = new Writing(trial, random);
    reading = new Reading(trial, number, random, writing);
    watching = new Watching(trial, random);
  }

  /** Makes one call, or a few that belong together. */
  public void step() {
    int key = random.nextInt(4) == 0 ? trial.latestKey : workload.anyKey(random);
    trial.latestKey = key;
    int dice = random.nextInt(100);
    if (random.nextInt(workload.calm()) == 0) {
      disturb();
    } else if (reading.isCrowded()) {
      reading.finishOne();
    } else if (dice < 4) {
      watching.step(key);
    } else if (dice < 27) {
      writing.put(key);
    } else if (dice < 37) {
      writing.allocateAndInsert(key, reading::replaced);
    } else if (dice < 40) {
      writing.remove(key);
    } else if (dice < 56) {
      reading.get(key);
    } else if (dice < 64) {
      reading.find(key);
    } else if (dice < 72) {
      // Mostly a key that this client may change.
      int own = key - key % (3 * workload.clients()) + 3 * number;
      reading.findToWrite(dice < 70 && own < workload.keys() ? own : key);
    } else if (dice < 76) {
      reading.findAsFuture(key);
    } else if (dice < 79) {
      reading.getAsync(workload.anyConstantKey(random));
    } else if (dice < 80) {
      (random.nextBoolean() ? (Runnable) reading::getAllAsync : (Runnable) reading::getAll).run();
    } else if (dice < 82) {
      ledger.advance(random.nextInt(20));
    } else {
      reading.finishOne();
    }
  }

  /** Waits for all that is open, checks it and closes it. */
  public void finish() {
    while (reading.open() > 0) {
      try {
        reading.finishOne();
      } catch (RuntimeException | VirtualMachineError thrown) {
        if (!Trial.isPlanted(thrown)) {
          throw thrown;
        }
      }
    }
    watching.letGo();
  }

  /** Closes all that is open without waiting, as after the cache's end. */
  public void letGo() {
    watching.letGo();
    reading.letGo();
  }

  /** The handles and futures that are open. */
  public int open() {
    return reading.open();
  }

  private void disturb() {
    int dice = random.nextInt(12);
    if (dice == 0) {
      clear();
    } else if (dice < 4) {
      visitAll(random.nextBoolean());
    } else if (dice < 5) {
      trial.cache().flush();
    } else if (dice < 7) {
      endGroup(random.nextInt(2));
    } else if (number == 0 && workload.poolBytes() > 0) {
      changePools();
    }
  }

  public void clear() {
    Moment start = ledger.now();
    trial.cache().clear();
    for (int key = 0; key < workload.keys(); key++) {
      ledger.written(key, start, "was cleared");
    }
  }

  private void endGroup(int group) {
    Moment start = ledger.now();
    trial.cache().group(Workload.prefixOf(group)).endAll();
    for (int key = 0; key < workload.keys(); key++) {
      if (Workload.groupOf(key) == group) {
        ledger.written(key, start, "had ended with its group");
      }
    }
  }

  /** Iterates, and with {@code removing} removes some of the items by their handles. */
  public void visitAll(boolean removing) {
    Moment start = ledger.now();
    BitSet visited = new BitSet();
    trial
        .cache()
        .forEach(
            handle -> {
              int key = Workload.keyOf(handle.key());
              Ledger.require(!visited.get(key), "a second visit of key", key);
              visited.set(key);
              Entry entry = reading.check(key, start, handle);
              if (entry != null && removing && random.nextInt(8) == 0) {
                // A write first, so that the cache moves on between the visit and the removal.
                writing.put(workload.anyKey(random));
                writing.remove(entry, handle);
              }
            });
    for (int key = 0; key < workload.keys(); key++) {
      // A handle's owner may give another key's expired item a new life.
      if (!visited.get(key) && Workload.isConstant(key)) {
        trial.missed(key, start, "had been left out of an iteration");
      }
    }
  }

  private void changePools() {
    long bytes = random.nextInt(workload.poolBytes() / 2, workload.poolBytes());
    List<Pool> pools = trial.cache().pools();
    if (pools.size() < 3) {
      trial.cache().addPool("pool " + pools.size(), bytes);
    } else {
      pools.get(1 + random.nextInt(2)).resize(bytes);
    }
  }
}
