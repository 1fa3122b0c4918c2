package io.spillcache.internal.cli.trace;

import org.jspecify.annotations.Nullable;

/** A stream of requests. Every fault of the input is a {@code BadInputException}. */
public interface Trace extends AutoCloseable {
  /** Fills {@code request} with the next one, or returns false at the end. */
  boolean next(Request request);

  /** The file's name, as the user gave it, or the files' names. */
  String name();

  /** How the input was understood, for the user to check. */
  String description();

  /** What was assumed and what is in doubt, in full once the trace has ended. */
  Notes notes();

  /**
   * The cache that the trace was recorded from, or null for any other trace. Its counts are whole
   * once the trace has ended.
   */
  default @Nullable Recorded recorded() {
    return null;
  }

  /** How much has been read, from 0 to 1, or NaN if the length is unknown. */
  double progress();

  @Override
  void close();
}
