package io.spillcache.internal.nvm;

/**
 * Tells how much of the log is dead, from the records that lie at a few hundred evenly spaced
 * positions. The index cannot: it knows neither sizes nor expiry. Appends note their records under
 * the log's lock; a survey reads the notes without it, since it needs only an estimate.
 */
final class LogSample {
  private static final int SIZE = 512;
  private static final int SIZE_SMOOTHING = 4096;

  private final FlashIndex index;
  private final FlashListener listener;
  private final long stride;

  /** Which multiple of the stride each note is for. */
  private final long[] points = new long[SIZE];

  private final long[] hashes = new long[SIZE];
  private final long[] refs = new long[SIZE];
  private final long[] expiries = new long[SIZE];
  private final long[] groups = new long[SIZE];
  private long nextPoint;
  private double meanBytes;
  private int appended;

  LogSample(FlashIndex index, FlashListener listener) {
    this.index = index;
    this.listener = listener;
    stride = index.geometry().span() / SIZE + 1;
    nextPoint = index.header.head() / stride + 1;
  }

  void appended(long hash, long ref, int bytes, ItemParts item) {
    appended = Math.min(SIZE_SMOOTHING, appended + 1);
    meanBytes += (bytes - meanBytes) / appended;
    for (; nextPoint * stride < Ref.position(ref) + bytes; nextPoint++) {
      int note = (int) (nextPoint % SIZE);
      points[note] = nextPoint;
      hashes[note] = hash;
      refs[note] = ref;
      expiries[note] = item.expiry;
      groups[note] = listener.groupOf(item);
    }
  }

  /** Tells a policy what shares of the log are alive and ended. Call with no lock held. */
  void survey(RewritePolicy policy, long now) {
    long tail = index.header.tail();
    long head = index.header.head();
    int all = 0;
    int known = 0;
    int indexed = 0;
    int live = 0;
    int ended = 0;
    for (long point = tail / stride + 1; point * stride < head; point++) {
      int note = (int) (point % SIZE);
      all++;
      if (points[note] != point) {
        continue;
      }
      known++;
      if (groups[note] != 0 && Ref.position(refs[note]) < listener.endOfGroup(groups[note])) {
        ended++;
      } else if (Ref.same(index.entryOf(hashes[note]), refs[note])) {
        indexed++;
        live += expiries[note] == 0 || expiries[note] > now ? 1 : 0;
      }
    }
    if (known == 0) {
      return;
    }
    // What an earlier run wrote is taken to be like the records of this one.
    double inherited =
        Math.min(all - known, Math.max(0, index.entries() * meanBytes / stride - indexed));
    double unexpired = indexed == 0 ? 1 : (double) live / indexed;
    policy.surveyed((live + inherited * unexpired) / all, (double) ended / all);
  }
}
