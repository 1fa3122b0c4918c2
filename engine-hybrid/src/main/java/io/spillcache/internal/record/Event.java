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
    /** Every key of the id's group was removed, or every key at all if that is 0. */
    CLEAR,
    /** The key's value was given another time to live. */
    EXPIRY;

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

    boolean hasTtl() {
      return this == WRITE || this == EXPIRY;
    }
  }

  /** The bits of an id that stand for the key's object cache, and are 0 for any other key. */
  public static final int GROUP_MASK = 0xffff;

  public Kind kind = Kind.MISS;

  /** The key's hash, which is the same in every recording. */
  public long id;

  /** Milliseconds on the cache's clock. */
  public long time;

  public int keySize;

  /** The bytes of the value that was hit or written. An object cache's hit may not tell: 0. */
  public int size;

  /** The milliseconds that the value has to live, or 0 for ever. */
  public long ttl;
}
