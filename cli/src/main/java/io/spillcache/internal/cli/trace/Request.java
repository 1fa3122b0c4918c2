package io.spillcache.internal.cli.trace;

/** One request. Traces fill the same object again and again, so that reading allocates nothing. */
public final class Request {
  /** A key stands in the cache as its {@link #id}, padded to its length, so none is shorter. */
  public static final int MIN_KEY_SIZE = Long.BYTES;

  /** A size or a time to live that a decoder cannot tell. {@link Completion} leaves none. */
  static final long UNKNOWN = -1;

  /** What became of a read in the cache that the trace was taken from. */
  public enum Outcome {
    UNTOLD,
    MISS,
    RAM_HIT,
    FLASH_HIT
  }

  public Op op = Op.READ;

  public Outcome outcome = Outcome.UNTOLD;

  /** A well-mixed hash of the key: its identity, and what sampling goes by. */
  public long id;

  public int keySize = MIN_KEY_SIZE;

  /** The value's bytes. */
  public long size;

  /** Milliseconds on the trace's own clock, never negative; 0 if it has none. */
  public long time;

  /** The milliseconds that a value stored by this request lives, or 0 for ever. */
  public long ttl;

  public void copyFrom(Request other) {
    op = other.op;
    outcome = other.outcome;
    id = other.id;
    keySize = other.keySize;
    size = other.size;
    time = other.time;
    ttl = other.ttl;
  }

  /** Spreads the bits of {@code x} one to one, as SplitMix64 does. */
  public static long mix(long x) {
    x += 0x9E3779B97F4A7C15L;
    x = (x ^ (x >>> 30)) * 0xBF58476D1CE4E5B9L;
    x = (x ^ (x >>> 27)) * 0x94D049BB133111EBL;
    return x ^ (x >>> 31);
  }
}
