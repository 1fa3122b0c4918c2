package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.ram.Reader;
import org.jspecify.annotations.Nullable;

/** The reads of RAM that take no lock and no pin. They count nothing but what they say. */
public final class RamReads {
  /** Neither tier has the key. */
  static final int MISS = Reader.ABSENT;

  /** Only a {@link Lookup} can tell. */
  static final int UNSURE = Reader.UNSURE;

  /** The start to ask for, to get a whole value. */
  static final byte[] NO_START = {};

  private final Lifecycle lifecycle;
  private final Groups groups;
  private final boolean ramOnly;

  /** Whether releasing the memory can fault a copy under way, as on the JDK's own path. */
  private final boolean guarded;

  public RamReads(Lifecycle lifecycle, Groups groups, boolean ramOnly, boolean guarded) {
    this.lifecycle = lifecycle;
    this.groups = groups;
    this.ramOnly = ramOnly;
    this.guarded = guarded;
  }

  /** Comes before the other methods. */
  void begin() {
    if (guarded) {
      Headroom.toFinish();
      lifecycle.beginVisit();
    }
  }

  /** Comes after them, however they ended, since closing may have put zeros in their source. */
  void end() {
    if (guarded) {
      lifecycle.endVisit();
    }
    lifecycle.checkOpen();
  }

  /** Copies a value if it fits, and returns its length, {@link #MISS} or {@link #UNSURE}. */
  int copy(Section section, long hash, byte[] key, byte[] into) {
    int length = section.reader.copy(hash, key, groups.bornFrom(key), into);
    return length != Reader.ABSENT ? length : absent(section, hash, key, true);
  }

  /** As {@link Reader#copyRest}. */
  byte @Nullable [] copyRest(Section section, long hash, byte[] key, byte[] start) {
    return section.reader.copyRest(hash, key, groups.bornFrom(key), start);
  }

  boolean startsWith(Section section, long hash, byte[] key, byte[] start) {
    return section.reader.startsWith(hash, key, groups.bornFrom(key), start);
  }

  /**
   * Pins an item, for a caller that has counted a handle. Gives it, {@link #MISS} or {@link
   * #UNSURE}.
   */
  int pin(Section section, long hash, byte[] key, boolean countHit) {
    int item = section.reader.pin(hash, key, groups.bornFrom(key), countHit);
    return item != Reader.ABSENT ? item : absent(section, hash, key, countHit);
  }

  /** Whether neither tier has the key, for certain. If so that is a miss. */
  boolean misses(Section section, long hash, byte[] key) {
    boolean miss = section.lacks(hash, key);
    if (miss) {
      section.missedRam(hash);
    }
    return miss;
  }

  /** What to make of a key that was not in RAM. */
  private int absent(Section section, long hash, byte[] key, boolean counted) {
    if (!ramOnly && !section.lacks(hash, key)) {
      return UNSURE;
    }
    if (counted) {
      section.missedRam(hash);
    }
    return MISS;
  }
}
