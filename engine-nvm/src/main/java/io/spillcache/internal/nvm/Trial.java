package io.spillcache.internal.nvm;

import static io.spillcache.internal.nvm.TrialLog.GONE;
import static io.spillcache.internal.nvm.TrialLog.LAP;

import io.spillcache.internal.core.Memory;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;

/**
 * Finds out what refusing items costs, by playing a sample of the keys through two imagined logs:
 * an open one that admits everything, and a strict one that admits the kinds that {@link Yields}
 * favours. What RAM evicts hardly depends on what flash admits, so both can be played whatever the
 * real log does.
 *
 * <p>It takes no lock and allocates nothing. Every entry and count is a hint, so a race, or a call
 * that is cut short, loses one and nothing worse. A sampled key has an int in a bucket of eight:
 *
 * <pre>
 * fingerprint (11 bits), size (4), state (3), its tick in the strict log (7), in the open log (7)
 * </pre>
 */
final class Trial {
  /** Fewer entries would tell the two logs apart by chance. */
  static final int MIN_BYTES = 8 << 10;

  private static final int MAX_BYTES = 256 << 10;
  private static final int BUCKET_BYTES = 8 * Integer.BYTES;

  /** The two logs may hold different keys, and buckets fill unevenly. */
  private static final int ENTRIES_PER_ITEM = 3;

  private static final int STATE_SHIFT = 2 * TrialLog.FIELD_BITS;
  private static final int SIZE_SHIFT = STATE_SHIFT + 3;
  private static final int FINGERPRINT_SHIFT = SIZE_SHIFT + 4;

  /** A lower state is the kind of an item that was evicted, and not looked up since. */
  private static final int LOOKED_UP = Yields.KINDS;

  /** A size is a power of two, and this one stands for the mean. */
  private static final int MEAN_SIZE = 9;

  private static final int SAMPLE_BITS = 30;

  /** The real log's least share, and the strangers that its history takes for returning keys. */
  private static final int STRICT_ADMITS_ONE_IN = 16;

  private static final double YIELDS_KEPT_PER_TICK = TrialScore.keptOver(4);

  final Yields yields = new Yields();
  final TrialScore score = new TrialScore();

  private final Memory memory;
  private final int maxBytes;
  private final TrialLog open = new TrialLog(0);
  private final TrialLog strict = new TrialLog(TrialLog.FIELD_BITS);
  private int bytes = MIN_BYTES;
  private double items;
  private int sampleBelow;

  /** The ticks that a sampled record of the mean size takes. */
  private double meanLength;

  /** A key counts as returning while it has more than this left in the open log. */
  private int returningAbove;

  private long scoredTick;
  private long tidiedTicks;
  private int unfavoured;

  /** A trial in the first {@code maxBytes} of memory that is zeroed. */
  Trial(Memory memory, int maxBytes) {
    this.memory = memory;
    this.maxBytes = maxBytes;
  }

  /**
   * The size for a flash tier of so many items: at most half a byte for each, but for the least.
   */
  static int bytesFor(double items) {
    return Integer.highestOneBit((int) Math.max(MIN_BYTES, Math.min(MAX_BYTES, items / 2)));
  }

  int bytes() {
    return bytes;
  }

  /** Follows the number of items that flash holds, and of keys that its history remembers. */
  void resize(double flashItems, long historyKeys) {
    if (Math.abs(flashItems - items) <= items / 16) {
      return;
    }
    items = flashItems;
    // Another size loses entries, so it grows later than it shrinks.
    bytes = Math.min(maxBytes, Math.min(bytesFor(items), Math.max(bytes, bytesFor(items / 1.25))));
    double sampled = Math.min(items, (double) bytes / Integer.BYTES / ENTRIES_PER_ITEM);
    meanLength = LAP / sampled;
    returningAbove = (int) (LAP * Math.max(0, 1 - historyKeys / items));
    sampleBelow = (int) (sampled / items * (1 << SAMPLE_BITS));
  }

  /** A lookup did not find its key in RAM. */
  void lookedUp(long hash) {
    if (!isSampled(hash)) {
      return;
    }
    int slot = find(hash);
    if (slot < 0) {
      score.lookedUp(false, false);
      return;
    }
    int entry = memory.getInt(slot);
    boolean openHit = open.holds(entry);
    boolean strictHit = strict.holds(entry);
    score.lookedUp(openHit, strictHit);
    if (stateOf(entry) < LOOKED_UP && (openHit || strictHit)) {
      yields.wanted(stateOf(entry));
    }
    entry = openHit ? open.hit(entry, lengthOf(entry)) : entry;
    entry =
        strictHit && yields.isFavoured(Yields.HIT_ON_FLASH)
            ? strict.hit(entry, lengthOf(entry))
            : entry;
    memory.putInt(slot, withState(entry, LOOKED_UP));
    keepTime();
  }

  /** RAM evicted an item that the real log does not have, of so many times the mean size. */
  void offered(long hash, int kind, double size) {
    if (!isSampled(hash)) {
      return;
    }
    yields.evicted(kind);
    int slot = findOrAdd(hash);
    int entry = memory.getInt(slot);
    if (stateOf(entry) != LOOKED_UP) {
      // It came back to RAM with no lookup, so it was overwritten, in these logs too.
      entry = strict.withLeft(open.withLeft(entry, Math.min(0, open.left(entry))), GONE);
    }
    int power = Math.max(0, Math.min(15, MEAN_SIZE + Math.getExponent(size * Math.sqrt(2))));
    entry = (entry & ~(15 << SIZE_SHIFT)) | power << SIZE_SHIFT;
    evicted(slot, withState(entry, kind), kind, size * meanLength);
  }

  /** RAM evicted an item that the real log still has. */
  void evictedUnchanged(long hash) {
    if (isSampled(hash)) {
      yields.evicted(Yields.HIT_ON_FLASH);
      int slot = findOrAdd(hash);
      int entry = withState(memory.getInt(slot), Yields.HIT_ON_FLASH);
      evicted(slot, entry, Yields.kindOf(false, false), lengthOf(entry));
    }
  }

  private void evicted(int slot, int entry, int kind, double length) {
    score.evicted();
    boolean returning = open.left(entry) > returningAbove;
    if (!strict.holds(entry)
        && (strict.tick() < LAP
            || yields.isFavoured(returning ? Yields.asReturning(kind) : kind)
            || ++unfavoured % STRICT_ADMITS_ONE_IN == 0)) {
      entry = strict.write(entry, length);
    }
    memory.putInt(slot, open.holds(entry) ? entry : open.write(entry, length));
    keepTime();
  }

  private void keepTime() {
    long tick = open.tick();
    if (tick != scoredTick) {
      scoredTick = tick;
      score.tick(strict.tick() >= LAP);
      yields.age(YIELDS_KEPT_PER_TICK);
    }
    long ticks = tick + strict.tick();
    long from = Math.max(tidiedTicks, ticks - LAP);
    if (from < ticks) {
      tidiedTicks = ticks;
      for (long part = from; part < ticks; part++) {
        tidy((int) (part % LAP));
      }
    }
  }

  /** Tidies one of the table's parts, of which there is one for each tick of a lap. */
  private void tidy(int part) {
    int entries = bytes / Integer.BYTES;
    for (int i = part * entries / LAP; i < (part + 1) * entries / LAP; i++) {
      int entry = memory.getInt(i * Integer.BYTES);
      if (entry != 0) {
        memory.putInt(i * Integer.BYTES, strict.tidy(open.tidy(entry)));
      }
    }
  }

  private boolean isSampled(long hash) {
    return (hash * 0xd6e8feb86659fd93L) >>> (Long.SIZE - SAMPLE_BITS) < sampleBelow;
  }

  private int bucketOf(long hash) {
    return (int) (hash >>> 6) & (bytes - BUCKET_BYTES);
  }

  private static int fingerprintOf(long hash) {
    return Math.max(1, (int) hash & (-1 >>> FINGERPRINT_SHIFT));
  }

  private int find(long hash) {
    int bucket = bucketOf(hash);
    for (int slot = bucket; slot < bucket + BUCKET_BYTES; slot += Integer.BYTES) {
      if (memory.getInt(slot) >>> FINGERPRINT_SHIFT == fingerprintOf(hash)) {
        return slot;
      }
    }
    return -1;
  }

  /** A new key takes the place of the one with the least left in either log. */
  private int findOrAdd(long hash) {
    int found = find(hash);
    if (found >= 0) {
      return found;
    }
    int bucket = bucketOf(hash);
    int least = Integer.MAX_VALUE;
    for (int slot = bucket; slot < bucket + BUCKET_BYTES; slot += Integer.BYTES) {
      int entry = memory.getInt(slot);
      int left = entry == 0 ? Integer.MIN_VALUE : Math.max(open.left(entry), strict.left(entry));
      if (left < least) {
        least = left;
        found = slot;
      }
    }
    int entry = fingerprintOf(hash) << FINGERPRINT_SHIFT | MEAN_SIZE << SIZE_SHIFT;
    memory.putInt(found, strict.withLeft(open.withLeft(entry, GONE), GONE));
    return found;
  }

  private static int stateOf(int entry) {
    return entry >>> STATE_SHIFT & 7;
  }

  private static int withState(int entry, int state) {
    return (entry & ~(7 << STATE_SHIFT)) | state << STATE_SHIFT;
  }

  private double lengthOf(int entry) {
    return meanLength * (1 << (entry >>> SIZE_SHIFT & 15)) / (1 << MEAN_SIZE);
  }

  /** All but the table. */
  void save(DataOutput out) throws IOException {
    out.writeInt(bytes);
    out.writeDouble(items);
    out.writeInt(sampleBelow);
    out.writeDouble(meanLength);
    out.writeInt(returningAbove);
    open.save(out);
    strict.save(out);
    score.save(out);
    yields.save(out);
  }

  /** Tells whether the saved table fits. */
  boolean restore(DataInput in) throws IOException {
    int savedBytes = in.readInt();
    bytes = Math.min(maxBytes, savedBytes);
    items = in.readDouble();
    sampleBelow = in.readInt();
    meanLength = in.readDouble();
    returningAbove = in.readInt();
    open.restore(in);
    strict.restore(in);
    score.restore(in);
    yields.restore(in);
    scoredTick = open.tick();
    tidiedTicks = scoredTick + strict.tick();
    return bytes == savedBytes;
  }
}
