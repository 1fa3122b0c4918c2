package io.spillcache.internal.cli.trace;

import io.spillcache.internal.record.Subject;
import io.spillcache.internal.record.Totals;

/**
 * The cache behind one recording or several.
 *
 * @param totals what it counted, for all keys, in the time that the requests cover
 */
public record Recorded(Subject cache, Totals totals) {
  /** The share of the keys that the trace has. */
  public double keyShare() {
    return cache.keyShare();
  }
}
