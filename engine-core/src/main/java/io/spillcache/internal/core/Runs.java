package io.spillcache.internal.core;

/**
 * The runs of a cache that a file is good for. Each start has a random id, and a file is used only
 * if it names the one in the metadata, so no file of an earlier run or of a copy is ever taken.
 *
 * <p>A start cannot change all files at once. So it first names both the run that it keeps and
 * itself in each, then writes the metadata, and then names itself alone, before any item changes.
 */
public record Runs(long kept, long starting) {
  public static final Runs NONE = only(0);

  public static Runs only(long run) {
    return new Runs(run, run);
  }

  public boolean include(long run) {
    return run == kept || run == starting;
  }

  /** The starting run alone. */
  public Runs settled() {
    return only(starting);
  }
}
