package io.spillcache.internal.cli.trace;

import java.io.IOException;

/** A fault in a trace's content. {@link Traces} adds the file's name and the position. */
final class Malformed extends IOException {
  Malformed(String cause) {
    super(cause);
  }
}
