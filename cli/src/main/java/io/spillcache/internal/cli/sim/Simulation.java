package io.spillcache.internal.cli.sim;

import io.spillcache.HybridCache;
import io.spillcache.internal.cli.sim.Sample.Mark;
import io.spillcache.internal.cli.trace.Op;
import io.spillcache.internal.cli.trace.Request.Outcome;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.RamGeometry;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Runs a sample through one cache, by the rules of a replay, and scales up what happened. */
public final class Simulation {
  /** What a replay asks of a cache. */
  private interface Model {
    /** Looks a key up, with all that follows from a hit. */
    boolean hits(int key);

    /** Stores a value, or returns false if it is too large. */
    boolean store(int key, int size, long ttl);

    void remove(int key);
  }

  private final Sample sample;
  private final Start.Held held;
  private final Entries entries;
  private final int[] missesOf;
  private final FlashModel.Counts nvm = new FlashModel.Counts();
  private double missedBytes;
  private long tooLarge;

  private Simulation(Sample sample, Start.Held held) {
    this.sample = sample;
    this.held = held;
    entries = new Entries(sample);
    missesOf = new int[entries.size.length];
  }

  /** Predicts a cache that starts empty, counting from {@code warm} on. */
  public static Prediction predict(Sample sample, Mark warm, Setup setup) {
    return predict(sample, Start.EMPTY, warm, setup);
  }

  /** Predicts a cache, counting from {@code warm} on. */
  public static Prediction predict(Sample sample, Start start, Mark warm, Setup setup) {
    Simulation simulation = new Simulation(sample, start.heldBy(setup));
    Hybrid cache = simulation.new Hybrid(setup);
    simulation.warmUp(cache, warm);
    simulation.run(cache, warm.kept(), sample.end().kept());
    return simulation.prediction(warm, cache.ram.itemsIfFilled());
  }

  /** Predicts a cache that never evicts and takes any object, which no real one can beat. */
  public static Prediction best(Sample sample, Start start, Mark warm) {
    Simulation simulation = new Simulation(sample, start.heldBy(Setup.ramOnly(Long.MAX_VALUE)));
    Model cache = simulation.new Boundless();
    simulation.warmUp(cache, warm);
    simulation.run(cache, warm.kept(), sample.end().kept());
    return simulation.prediction(warm, -1);
  }

  private void warmUp(Model cache, Mark warm) {
    run(cache, 0, warm.kept());
    Arrays.fill(missesOf, 0);
    missedBytes = 0;
    tooLarge = 0;
    nvm.endWarmUp();
  }

  private void run(Model cache, int from, int to) {
    for (int i = from; i < to; i++) {
      int key = sample.key(i);
      int size = sample.size(i);
      entries.now = sample.time(i);
      Op op = sample.op(i);
      if (op == Op.EXPIRE) {
        if (!entries.isExpired(key)) {
          entries.set(key, entries.size[key], sample.ttl(i));
        }
        continue;
      }
      if (op == Op.DELETE) {
        cache.remove(key);
        continue;
      }
      if (op == Op.READ) {
        if (cache.hits(key)) {
          continue;
        }
        Outcome outcome = held.outcome(sample.firstOutcome(i), sample.hash(key));
        if (outcome == Outcome.MISS) {
          missesOf[key]++;
          missedBytes += size;
        }
        nvm.hits += outcome == Outcome.FLASH_HIT ? 1 : 0;
      }
      if ((op == Op.WRITE || size > 0) && !cache.store(key, size, sample.ttl(i))) {
        tooLarge++;
        cache.remove(key);
      }
    }
  }

  /**
   * Scales misses, and not hits, against the exact count of reads: the few hottest keys would sway
   * a count of hits by whether they fell in the sample, but they hardly ever miss.
   */
  private Prediction prediction(Mark warm, long ramItems) {
    long reads = sample.end().reads() - warm.reads();
    double readBytes = sample.end().readBytes() - warm.readBytes();
    long sampledMisses = 0;
    double squares = 0;
    for (int count : missesOf) {
      sampledMisses += count;
      squares += (double) count * count;
    }
    double rate = sample.rate();
    long misses = Math.min(reads, scaled(sampledMisses));
    return new Prediction(
        reads,
        Math.min(reads - misses, scaled(nvm.hits)),
        misses,
        readBytes == 0 || misses == reads ? 0 : Math.max(0, 1 - missedBytes / rate / readBytes),
        scaled(nvm.bytesWritten),
        scaled(nvm.hits + nvm.rewriteReads),
        scaled(nvm.mostItems),
        scaled(tooLarge),
        scaled(nvm.tooLarge),
        reads == 0 ? 0 : Math.sqrt((1 - rate) * squares) / rate / reads,
        ramItems);
  }

  private long scaled(long count) {
    return Math.round(count / sample.rate());
  }

  private final class Hybrid implements Model {
    final RamModel ram;
    private final @Nullable FlashModel flash;
    private final int maxValueSize;

    Hybrid(Setup setup) {
      RamGeometry geometry = RamGeometry.of(setup.ramBytes());
      maxValueSize = geometry.maxValueSize();
      ram = new RamModel(sample, geometry, this::evicted);
      flash = setup.nvmBytes() == 0 ? null : new FlashModel(entries, setup, ram::contains, nvm);
    }

    private void evicted(int key, boolean wasRead) {
      if (flash != null) {
        flash.spill(key, wasRead);
      }
    }

    @Override
    public boolean hits(int key) {
      if (entries.isExpired(key)) {
        remove(key);
        return false;
      }
      if (ram.contains(key)) {
        ram.touch(key);
        return true;
      }
      if (flash == null || !flash.contains(key)) {
        return false;
      }
      int bytes = Item.blockBytes(sample.keySize(key), entries.size[key], true);
      ram.allocate(key, bytes);
      ram.link(key, bytes, true);
      nvm.hits++;
      return true;
    }

    @Override
    public boolean store(int key, int size, long ttl) {
      if (size > maxValueSize || sample.keySize(key) > HybridCache.MAX_KEY_SIZE) {
        return false;
      }
      int bytes = Item.blockBytes(sample.keySize(key), size, false);
      ram.allocate(key, bytes);
      if (flash != null) {
        flash.invalidate(key);
      }
      entries.set(key, size, ttl);
      ram.link(key, bytes, false);
      return true;
    }

    @Override
    public void remove(int key) {
      ram.remove(key);
      if (flash != null) {
        flash.invalidate(key);
      }
    }
  }

  private final class Boundless implements Model {
    private final boolean[] present = new boolean[entries.size.length];

    @Override
    public boolean hits(int key) {
      return present[key] && !entries.isExpired(key);
    }

    @Override
    public boolean store(int key, int size, long ttl) {
      entries.set(key, size, ttl);
      present[key] = true;
      return true;
    }

    @Override
    public void remove(int key) {
      present[key] = false;
    }
  }
}
