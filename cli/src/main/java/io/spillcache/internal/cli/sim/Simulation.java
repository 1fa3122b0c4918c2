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
  private final long[] readsByBand = new long[Distances.BANDS];
  private final long[] missesByBand = new long[Distances.BANDS];
  private final long[] nvmHitsByBand = new long[Distances.BANDS];
  private int band;
  private double missedBytes;
  private long tooLarge;

  private Simulation(Sample sample, Start start, Setup setup) {
    this.sample = sample;
    held = start.heldBy(setup);
    entries =
        new Entries(sample, sample.rateFor((double) setup.ramBytes() + (double) setup.nvmBytes()));
    missesOf = new int[entries.size.length];
  }

  /** Predicts a cache that starts empty, counting from {@code warm} on. */
  public static Prediction predict(Sample sample, Mark warm, Setup setup) {
    return predict(sample, Start.EMPTY, warm, setup);
  }

  /** Predicts a cache, counting from {@code warm} on. */
  public static Prediction predict(Sample sample, Start start, Mark warm, Setup setup) {
    Simulation simulation = new Simulation(sample, start, setup);
    Hybrid cache = simulation.new Hybrid(setup);
    simulation.warmUp(cache, warm);
    simulation.run(cache, warm.kept(), sample.end().kept());
    return simulation.prediction(warm, cache.ram.itemsIfFilled());
  }

  /** Predicts a cache that never evicts and takes any object, which no real one can beat. */
  public static Prediction best(Sample sample, Start start, Mark warm) {
    Simulation simulation = new Simulation(sample, start, Setup.ramOnly(Long.MAX_VALUE));
    Model cache = simulation.new Boundless();
    simulation.warmUp(cache, warm);
    simulation.run(cache, warm.kept(), sample.end().kept());
    return simulation.prediction(warm, -1);
  }

  private void warmUp(Model cache, Mark warm) {
    run(cache, 0, warm.kept());
    Arrays.fill(missesOf, 0);
    Arrays.fill(readsByBand, 0);
    Arrays.fill(missesByBand, 0);
    Arrays.fill(nvmHitsByBand, 0);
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
        band = sample.band(i);
        readsByBand[band]++;
        if (cache.hits(key)) {
          continue;
        }
        Outcome outcome = held.outcome(sample.firstOutcome(i), sample.hash(key));
        if (outcome == Outcome.MISS) {
          missesOf[key]++;
          missesByBand[band]++;
          missedBytes += size;
        }
        nvmHitsByBand[band] += outcome == Outcome.FLASH_HIT ? 1 : 0;
      }
      if ((op == Op.WRITE || size > 0) && !cache.store(key, size, sample.ttl(i))) {
        tooLarge++;
        cache.remove(key);
      }
    }
  }

  private Prediction prediction(Mark warm, long ramItems) {
    long reads = sample.end().reads() - warm.reads();
    double readBytes = sample.end().readBytes() - warm.readBytes();
    long misses = scaled(missesByBand, warm);
    long nvmHits = Math.min(reads - misses, scaled(nvmHitsByBand, warm));
    return new Prediction(
        reads,
        nvmHits,
        misses,
        readBytes == 0 || misses == reads
            ? 0
            : Math.max(0, 1 - missedBytes / entries.rate / readBytes),
        scaled(nvm.bytesWritten),
        nvmHits + scaled(nvm.rewriteReads),
        scaled(nvm.mostItems),
        scaled(tooLarge),
        scaled(nvm.tooLarge),
        reads == 0 || sample.rate() == 1 ? 0 : missesError(warm) / reads,
        ramItems);
  }

  private long scaled(long count) {
    return Math.round(count / entries.rate);
  }

  /** Scales a count of some reads by the exact number of all reads in each band. */
  private long scaled(long[] counts, Mark warm) {
    if (!sample.scalesByBand()) {
      // Misses scale well: the few hottest keys would sway a count of hits, but hardly ever miss.
      return Math.min(sample.end().reads() - warm.reads(), scaled(Arrays.stream(counts).sum()));
    }
    double sum = 0;
    double share = 0;
    for (int each = 0; each < Distances.BANDS; each++) {
      // A band of which nothing was drawn is taken to be like the one before.
      share = readsByBand[each] == 0 ? share : (double) counts[each] / readsByBand[each];
      sum += share * (double) (sample.end().readsByBand()[each] - warm.readsByBand()[each]);
    }
    return Math.round(sum);
  }

  /** The standard error, from how far each key's misses are from those that its bands foretell. */
  private double missesError(Mark warm) {
    double[] surplus = Arrays.stream(missesOf).asDoubleStream().toArray();
    for (int i = warm.kept(); sample.scalesByBand() && i < sample.end().kept(); i++) {
      if (sample.op(i) == Op.READ) {
        surplus[sample.key(i)] -=
            (double) missesByBand[sample.band(i)] / readsByBand[sample.band(i)];
      }
    }
    double squares = Arrays.stream(surplus).map(misses -> misses * misses).sum();
    return Math.sqrt((1 - sample.rate()) * squares) / sample.rate();
  }

  private final class Hybrid implements Model {
    final RamModel ram;
    private final @Nullable FlashModel flash;
    private final int maxValueSize;

    Hybrid(Setup setup) {
      RamGeometry geometry = RamGeometry.of(setup.ramBytes());
      maxValueSize = geometry.maxValueSize();
      ram = new RamModel(sample, entries.rate, geometry, this::evicted);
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
      }
      if (ram.contains(key)) {
        ram.touch(key);
        return true;
      }
      ram.missed(key);
      if (flash != null) {
        flash.lookedUp(key);
      }
      if (flash == null || !flash.contains(key)) {
        return false;
      }
      int bytes = Item.blockBytes(sample.keySize(key), entries.size[key], true);
      ram.allocate(key, bytes);
      ram.link(key, bytes, true);
      flash.filled(key);
      nvmHitsByBand[band]++;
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
