package io.spillcache.internal.cli.trace;

/**
 * The latest size and time to live of each key. It grows with the keys up to a bound, and past that
 * a new key takes an old one's place.
 */
final class KeyMemory {
  private static final int WORDS = 3;
  private static final int WAYS = 8;
  private static final int MAX_SLOTS = 1 << 21;

  /** Each slot is an id, the size plus 1, and the time to live. A size word of 0 is a free slot. */
  private long[] words = new long[WORDS * 1024];

  private int used;

  /** The key's slot, or -1. It is good until the next {@link #put}. */
  int find(long id) {
    int slot = probe(id);
    return words[slot] == id && words[slot + 1] != 0 ? slot : -1;
  }

  long size(int slot) {
    return words[slot + 1] - 1;
  }

  long ttl(int slot) {
    return words[slot + 2];
  }

  void put(long id, long size, long ttl) {
    if (2 * used > slots() && slots() < MAX_SLOTS) {
      grow();
    }
    int slot = probe(id);
    used += words[slot + 1] == 0 ? 1 : 0;
    words[slot] = id;
    words[slot + 1] = size + 1;
    words[slot + 2] = ttl;
  }

  /** The key's slot, or else a free one near its home, or else one to take over. */
  private int probe(long id) {
    // A sample's ids share their high bits.
    long hash = Request.mix(id);
    int mask = slots() - 1;
    int ways = slots() < MAX_SLOTS ? slots() : WAYS;
    for (int i = 0; i < ways; i++) {
      int slot = WORDS * (((int) hash + i) & mask);
      if (words[slot] == id || words[slot + 1] == 0) {
        return slot;
      }
    }
    return WORDS * (((int) hash + (int) (hash >>> 32 & (WAYS - 1))) & mask);
  }

  private void grow() {
    long[] old = words;
    words = new long[2 * old.length];
    used = 0;
    for (int slot = 0; slot < old.length; slot += WORDS) {
      if (old[slot + 1] != 0) {
        put(old[slot], old[slot + 1] - 1, old[slot + 2]);
      }
    }
  }

  private int slots() {
    return words.length / WORDS;
  }
}
