package io.spillcache.internal.cli.trace;

import java.io.IOException;

/** One format's reader. */
interface Decoder {
  /** Fills {@code request} and returns how many times it happens, or -1 at the end. */
  int next(Request request) throws IOException;

  /** Where the reader is, such as "line 12". */
  String position();

  String description();
}
