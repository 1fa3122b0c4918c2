package io.spillcache.internal.cli.trace;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One format's reader. */
interface Decoder {
  /** Fills {@code request} and returns how many times it happens, or -1 at the end. */
  int next(Request request) throws IOException;

  /** Where the reader is, such as "line 12". */
  String position();

  String description();

  /** Whether the requests have times. */
  default boolean isTimed() {
    return true;
  }

  /** Whether a request may leave something for {@link Completion} to fill in. */
  default boolean leavesGaps() {
    return true;
  }

  /** The cache behind a recording, with its counts so far. */
  default @Nullable Recorded recorded() {
    return null;
  }
}
