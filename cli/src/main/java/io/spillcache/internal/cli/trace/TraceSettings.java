package io.spillcache.internal.cli.trace;

import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * What the user says about a trace, over what its content shows.
 *
 * @param columns a header's name, a position from 1, or "none", for each column that is mapped
 * @param valueSize the size of every value if the trace gives none
 * @param timeUnit the unit of numeric times, or null to tell from their size
 * @param rate requests a second in place of the trace's times, or 0
 */
public record TraceSettings(
    Format format,
    Map<Column, String> columns,
    long valueSize,
    @Nullable TimeUnit timeUnit,
    double rate,
    boolean ignoreTtl) {
  public static final TraceSettings DEFAULT =
      new TraceSettings(Format.AUTO, Map.of(), 1024, null, 0, false);
}
