package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Fingerprints;
import io.spillcache.internal.core.Memory;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Decides which evictions are worth a write: the built-in policies, then the write budget. An item
 * is reused if it was hit in RAM, or its key was evicted within about one flash tier's worth of
 * evictions. Not thread-safe. It needs no real items, so that sizing runs it too.
 */
public final class AdmissionControl {
  /** Which evictions a built-in policy wants. */
  public enum Rule {
    ALL,
    REUSED,
    ADAPTIVE
  }

  /**
   * What the user chose.
   *
   * @param bytesPerDay the write budget, or 0 for none
   */
  public record Settings(Rule rule, double probability, long bytesPerDay) {
    boolean admitsAll() {
      return rule == Rule.ALL && probability >= 1 && bytesPerDay == 0;
    }

    /**
     * The memory that remembering evictions takes: none, or 2 bytes a KiB of flash up to 64 MiB.
     */
    public int memoryBytes(long flashBytes) {
      return rule != Rule.ALL || bytesPerDay > 0
          ? (int) Math.max(16 << 10, Math.min(64 << 20, flashBytes / 512)) & -Long.BYTES
          : 0;
    }
  }

  private static final int SIZE_SMOOTHING = 4096;

  private final Settings settings;
  private final long flashBytes;
  private final @Nullable Fingerprints evicted;
  private final @Nullable WriteBudget budget;
  private final SplittableRandom random;
  private double meanBytes;
  private int judged;
  private long written;

  /** {@code memory} is zeroed, and up to {@link Settings#memoryBytes} of it is used. */
  public AdmissionControl(Settings settings, long flashBytes, Memory memory, long seed, long now) {
    this.settings = settings;
    this.flashBytes = flashBytes;
    int memoryBytes = Math.min(settings.memoryBytes(flashBytes), memory.size() & -Long.BYTES);
    evicted = memoryBytes == 0 ? null : new Fingerprints(memory, 0, memoryBytes);
    budget = settings.bytesPerDay() == 0 ? null : new WriteBudget(settings.bytesPerDay(), now);
    random = new SplittableRandom(seed);
  }

  /** {@link Spill#WRITTEN} if an evicted item should be, or why not. Ask once for each eviction. */
  public Spill judge(long hash, int recordBytes, boolean wasRead, long now) {
    boolean reused = wasEvictedBefore(hash, recordBytes) || wasRead;
    if ((settings.rule() == Rule.REUSED && !reused)
        || (settings.rule() == Rule.ADAPTIVE
            && !reused
            && written >= flashBytes
            && random.nextInt(10) != 0)
        || (settings.probability() < 1 && random.nextDouble() >= settings.probability())) {
      return Spill.NOT_ADMITTED;
    }
    return budget == null || budget.allows(reused, now) ? Spill.WRITTEN : Spill.OVER_BUDGET;
  }

  /** Whether the budget allows reclaim to write an item again. */
  public boolean allowsRewrite(long now) {
    return budget == null || budget.allows(true, now);
  }

  /** Counts bytes that were written, for whatever reason. */
  public void charge(long bytes) {
    written += bytes;
    if (budget != null) {
      budget.charge(bytes);
    }
  }

  private boolean wasEvictedBefore(long hash, int recordBytes) {
    if (evicted == null) {
      return false;
    }
    judged = Math.min(SIZE_SMOOTHING, judged + 1);
    meanBytes += (recordBytes - meanBytes) / judged;
    evicted.resize((long) (flashBytes / meanBytes));
    boolean before = evicted.remove(hash);
    evicted.add(hash);
    return before;
  }
}
