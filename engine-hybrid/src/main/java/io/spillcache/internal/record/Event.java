package io.spillcache.internal.record;

/** One thing that happened to a sampled key. It is filled again and again. */
public final class Event {
  /** The file holds a kind's position, so new ones go last. */
  public enum Kind {
    RAM_HIT,
    FLASH_HIT,
    MISS,
    WRITE,
    REMOVE,
    /** Every key was removed. It has no key of its own. */
    CLEAR;

    private static final Kind[] ALL = values();

    @SuppressWarnings("EnumOrdinal")
    int position() {
      return ordinal();
    }

    static Kind at(int position) {
      return ALL[position];
    }

    static boolean exists(int position) {
      return position >= 0 && position < ALL.length;
    }

    boolean hasValue() {
      return this == RAM_HIT || this == FLASH_HIT || this == WRITE;
    }
  }

  public Kind kind = Kind.MISS;

  /** The key's hash, which is the same in every recording. */
  public long id;

  /** Milliseconds on the cache's clock. */
  public long time;

  public int keySize;

  /** The bytes of the value that was hit or written. */
  public int size;

  /** The milliseconds that a written value lives, or 0 for ever. */
  public long ttl;
}
