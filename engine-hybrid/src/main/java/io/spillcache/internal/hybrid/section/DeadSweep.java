package io.spillcache.internal.hybrid.section;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.ram.Shard;
import java.util.function.IntPredicate;

/**
 * Takes the items of ended groups out of one shard, an index page at a time, inside the section. It
 * allocates nothing.
 */
public final class DeadSweep {
  /** A page takes as long to search as so many evictions, so it must yield as many items. */
  private static final int WORTHWHILE_ITEMS = 16;

  private static final int EVICTIONS_BETWEEN_TRIES = 128;

  private final Section section;
  private final Groups groups;
  private final int[] scratch = new int[Shard.MAX_ITEMS_AROUND];
  private final IntPredicate isDead = this::isDead;

  /** The count of {@link Groups#ends} whose items are all gone, and that of the pass under way. */
  private long sweptEnds;

  private long passEnds;
  private long next;
  private int found;
  private int pause;

  DeadSweep(Section section, Groups groups) {
    this.section = section;
    this.groups = groups;
  }

  /** Whether the items of so many ends are all gone. */
  public boolean hasCovered(long ends) {
    return sweptEnds >= ends;
  }

  /** Sweeps a page, if there is anything to look for, and tells whether it was worth the time. */
  @CanIgnoreReturnValue
  public boolean advance() {
    if (hasCovered(groups.ends())) {
      return false;
    } else if (passEnds == sweptEnds) {
      passEnds = groups.ends();
      next = section.firstHash;
    }
    found = 0;
    if (section.removeAround(next, scratch, isDead)) {
      long last = section.shard.lastHashAround(next);
      sweptEnds = last == section.lastHash ? passEnds : sweptEnds;
      next = last + 1;
    }
    return found >= WORTHWHILE_ITEMS;
  }

  /** Comes before a live item is evicted, and tells whether it freed anything. */
  boolean makeRoom() {
    if (hasCovered(groups.ends())) {
      return false;
    } else if (pause > 0 && passEnds != sweptEnds) {
      pause--;
      return false;
    }
    pause = advance() ? 0 : EVICTIONS_BETWEEN_TRIES;
    return found > 0;
  }

  private boolean isDead(int item) {
    boolean dead = section.isOfEndedGroup(item);
    found += dead ? 1 : 0;
    return dead;
  }
}
