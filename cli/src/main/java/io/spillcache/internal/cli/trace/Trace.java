package io.spillcache.internal.cli.trace;

/** A stream of requests. Every fault of the input is a {@code BadInputException}. */
public interface Trace extends AutoCloseable {
  /** Fills {@code request} with the next one, or returns false at the end. */
  boolean next(Request request);

  /** The file's name, as the user gave it. */
  String name();

  /** How the input was understood, with all that was assumed, for the user to check. */
  String description();

  /** How much has been read, from 0 to 1, or NaN if the length is unknown. */
  double progress();

  @Override
  void close();
}
