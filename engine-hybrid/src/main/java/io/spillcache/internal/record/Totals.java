package io.spillcache.internal.record;

/**
 * A cache's own counts, for all keys. A sample alone would misjudge them, by whether the few
 * hottest keys fell into it.
 */
public record Totals(long reads, long hits, long writes) {
  public static final Totals NONE = new Totals(0, 0, 0);

  public Totals plus(Totals other) {
    return new Totals(reads + other.reads, hits + other.hits, writes + other.writes);
  }

  Totals since(Totals start) {
    return new Totals(
        Math.max(0, reads - start.reads),
        Math.max(0, hits - start.hits),
        Math.max(0, writes - start.writes));
  }

  /**
   * An estimate of the counts after {@code done} of the {@code all} events that led to {@code end}.
   */
  Totals toward(Totals end, long done, long all) {
    return plus(end.since(this).times((double) done / all));
  }

  public Totals times(double share) {
    return new Totals(
        Math.round(share * reads), Math.round(share * hits), Math.round(share * writes));
  }
}
