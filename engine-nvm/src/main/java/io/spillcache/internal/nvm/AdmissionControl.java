package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Fingerprints;
import io.spillcache.internal.core.Memory;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Decides which evictions are worth a write: the built-in policies, then the write budget. It needs
 * no real items, so that sizing runs it too.
 *
 * <p>{@link #lookedUp}, {@link #rewardsHits} and {@link #evictedAgain} need no lock. The rest need
 * the log's.
 */
public final class AdmissionControl {
  /** Which evictions a built-in policy wants. */
  public enum Rule {
    ALL,

    /** Items that were hit in RAM, or whose key was evicted within about a flash tier's worth. */
    REUSED,

    /**
     * All while there is room. Then the kinds that pay, and of the rest what a {@link Trial} says.
     */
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
     * The memory to set aside. Two bytes of it are used for each item that flash holds, so it
     * suffices for items from 1 KiB, or from 128 bytes where the unused part costs nothing.
     */
    public int memoryBytes(long flashBytes, boolean unusedIsFree) {
      if (rule == Rule.ALL && bytesPerDay == 0) {
        return 0;
      }
      long bytes =
          rule == Rule.ADAPTIVE && unusedIsFree
              ? Math.min(1 << 30, flashBytes / 64)
              : Math.min(64 << 20, flashBytes / 512);
      return (int) Math.max(rule == Rule.ADAPTIVE ? 32 << 10 : 16 << 10, bytes) & -Long.BYTES;
    }
  }

  /** How full the log is. Each answer is quick, takes no lock, and may be a little out of date. */
  public interface Space {
    long capacity();

    /** What can be written before anything must go for it, or 0 or less. */
    long room();

    long items();
  }

  private static final int SIZE_SMOOTHING = 4096;
  private static final int OFFERS_PER_COUNT_OF_ITEMS = 64;

  /** A byte each, which leaves the trial half a byte for each item on flash. */
  private static final double ADAPTIVE_KEYS_PER_ITEM = 1.5;

  private final Settings settings;
  private final Space space;
  private final Memory memory;
  private final int historyOffset;
  private final @Nullable Fingerprints history;
  private final @Nullable Trial trial;
  private final @Nullable WriteBudget budget;
  private final SplittableRandom random;
  private double meanBytes;
  private long offers;
  private long offeredBytes;

  /** What may yet be written in the place of items that have ended. */
  private long deadRoom;

  /** It uses the first {@code memoryBytes} of zeroed memory: see {@link Settings#memoryBytes}. */
  public AdmissionControl(
      Settings settings, Space space, Memory memory, int memoryBytes, long seed, long now) {
    this.settings = settings;
    this.space = space;
    this.memory = memory;
    boolean adaptive = settings.rule() == Rule.ADAPTIVE;
    historyOffset = adaptive ? Trial.bytesFor(memoryBytes / 2.0) : 0;
    trial = adaptive ? new Trial(memory, historyOffset) : null;
    history =
        memoryBytes == 0
            ? null
            : new Fingerprints(
                memory,
                historyOffset,
                memoryBytes - historyOffset,
                adaptive ? Byte.SIZE : Short.SIZE,
                0);
    budget = settings.bytesPerDay() == 0 ? null : new WriteBudget(settings.bytesPerDay(), now);
    random = new SplittableRandom(seed);
  }

  /** Hears of a lookup that did not find its key in RAM, whether or not flash has it. */
  public void lookedUp(long hash) {
    if (trial != null) {
      trial.lookedUp(hash);
    }
  }

  /** Whether a hit on flash earns a rewrite. It does not while such items are seldom hit again. */
  public boolean rewardsHits() {
    return trial == null || trial.yields.isFavoured(Yields.HIT_ON_FLASH);
  }

  /** Hears that RAM evicts an item that came from flash, and whether its copy is still there. */
  public void evictedAgain(long hash, boolean copyKept) {
    if (trial != null && copyKept) {
      trial.evictedUnchanged(hash);
    } else if (trial != null && history != null) {
      history.add(hash, 0); // It is judged next, and must not pass for a newcomer.
    }
  }

  /** {@link Spill#WRITTEN} if an evicted item should be, or why not. Ask once for each eviction. */
  public Spill judge(long hash, int recordBytes, boolean wasRead, long now) {
    boolean returning = history != null && remember(history, hash, recordBytes);
    double credit;
    boolean wanted;
    if (trial == null) {
      credit = returning || wasRead ? 1 : 0;
      wanted = settings.rule() == Rule.ALL || returning || wasRead;
    } else {
      int kind = Yields.kindOf(returning, wasRead);
      trial.offered(hash, kind, recordBytes / meanBytes);
      credit = trial.yields.rank(kind);
      wanted =
          hasRoom(recordBytes) || trial.yields.isFavoured(kind) || draw(hash) < trial.score.share();
    }
    if (!wanted || (settings.probability() < 1 && random.nextDouble() >= settings.probability())) {
      return Spill.NOT_ADMITTED;
    }
    return budget == null || budget.allows(credit, now) ? Spill.WRITTEN : Spill.OVER_BUDGET;
  }

  /** Whether the budget allows reclaim to write an item again. */
  public boolean allowsRewrite(long now) {
    return budget == null || budget.allows(1, now);
  }

  /** Counts bytes that were written, for whatever reason. */
  public void charge(long bytes) {
    deadRoom -= bytes;
    if (budget != null) {
      budget.charge(bytes);
    }
  }

  /** The memory in use, which follows the number of items that flash holds when it is full. */
  public int memoryBytes() {
    return (history == null ? 0 : history.bytes()) + (trial == null ? 0 : trial.bytes());
  }

  /** Adds a key to the history, and tells whether it was there. */
  private boolean remember(Fingerprints keys, long hash, int recordBytes) {
    long capacity = space.capacity();
    offers++;
    offeredBytes += recordBytes;
    // Over two laps, so that a run of small or large items does not resize the tables.
    double smoothing = offers == 1 ? 1 : Math.max(SIZE_SMOOTHING, 2 * capacity / meanBytes);
    meanBytes += (recordBytes - meanBytes) / Math.min((double) offers, smoothing);
    double items = Math.max(1, capacity / meanBytes);
    if (trial == null) {
      keys.resize((long) items);
    } else {
      // The history takes on a new size only when it is a sixteenth off.
      keys.resize((long) (ADAPTIVE_KEYS_PER_ITEM * items * 15 / 16));
      trial.resize(items, keys.size());
    }
    boolean before = keys.take(hash) != Fingerprints.ABSENT;
    keys.add(hash, 0);
    return before;
  }

  /** A log that has wrapped round still has room if most of what it held has ended. */
  private boolean hasRoom(int recordBytes) {
    if (offers % OFFERS_PER_COUNT_OF_ITEMS == 0) {
      long dead = space.capacity() - (long) (space.items() * meanBytes);
      deadRoom = dead > space.capacity() / 2 ? dead : deadRoom;
    }
    return space.room() > 0 || deadRoom >= recordBytes;
  }

  /** From 0 to 1. Of the key and the lap, so that sizing draws what a replay does. */
  private double draw(long hash) {
    long lap = offeredBytes / space.capacity();
    return (((hash + lap) * 0xbf58476d1ce4e5b9L) >>> 11) * 0x1p-53;
  }

  /** Writes the budget and what has been learned, but for the {@link #tables}. */
  public void save(DataOutput out) throws IOException {
    out.writeBoolean(budget != null);
    if (budget != null) {
      budget.save(out);
    }
    out.writeByte(history == null ? 0 : trial == null ? 1 : 2);
    if (history != null) {
      out.writeLong(history.size());
      out.writeDouble(meanBytes);
      out.writeLong(offers);
      out.writeLong(offeredBytes);
      out.writeLong(deadRoom);
    }
    if (trial != null) {
      trial.save(out);
    }
  }

  /**
   * Goes on from what {@link #save} wrote, as far as it applies to these settings. Tells whether
   * the saved tables do too, so that the caller must now fill {@link #tables} with them.
   */
  public boolean restore(DataInput in, boolean sameLog) throws IOException {
    if (in.readBoolean()) {
      (budget != null ? budget : new WriteBudget(1, 0)).restore(in);
    }
    if (!sameLog || history == null || in.readByte() != (trial == null ? 1 : 2)) {
      return false;
    }
    long keys = in.readLong();
    history.resize(keys);
    meanBytes = in.readDouble();
    offers = in.readLong();
    offeredBytes = in.readLong();
    deadRoom = in.readLong();
    return (trial == null || trial.restore(in)) && history.size() == keys;
  }

  /** The memory in use. */
  public List<ByteBuffer> tables() {
    return List.of(
        memory.slice(0, trial == null ? 0 : trial.bytes()),
        memory.slice(historyOffset, history == null ? 0 : history.bytes()));
  }
}
