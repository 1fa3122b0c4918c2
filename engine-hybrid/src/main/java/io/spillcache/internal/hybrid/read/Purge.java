package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.read.LogScan.Finding;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.persist.GroupEnd;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Takes the items of ended groups out of both tiers, which gives them their callbacks. A dead item
 * never moves, so one pass over RAM and one over the older part of the log find them all.
 */
public final class Purge {
  private final Sections sections;
  private final Fills fills;
  private final @Nullable FlashTier flash;
  private final Groups groups;

  public Purge(Sections sections, Fills fills, @Nullable FlashTier flash) {
    this.sections = sections;
    this.fills = fills;
    this.flash = flash;
    groups = fills.groups;
  }

  public void run() {
    List<GroupEnd> unswept = groups.unswept();
    if (unswept.isEmpty()) {
      return;
    }
    long ends = groups.ends();
    for (int number = 0; number < sections.count(); number++) {
      purgeRam(sections.get(number), ends);
    }
    long below = unswept.stream().mapToLong(GroupEnd::logFrom).max().orElseThrow();
    if (flash == null || purgeFlash(flash, below)) {
      groups.swept(unswept);
    }
  }

  private static void purgeRam(Section section, long ends) {
    for (boolean done = false; !done; ) {
      section.enter();
      try {
        done = section.deadSweep.hasCovered(ends);
        if (!done) {
          section.deadSweep.advance();
        }
      } finally {
        section.leave();
      }
    }
  }

  /** Tells whether it could read every record. */
  private boolean purgeFlash(FlashTier flash, long below) {
    boolean[] complete = {true};
    LogScan scan = new LogScan(fills, groups::isDead);
    long last = -1;
    do {
      long first = last + 1;
      last = flash.index().lastHashAround(first);
      Section section = sections.of(first);
      section.enter();
      try {
        flash.forEachBetween(
            first,
            last,
            (hash, ref) -> {
              if (Ref.position(ref) < below) {
                scan.add(hash, ref);
              }
            });
      } finally {
        section.leave();
      }
      if (scan.isFull() || last == -1) {
        scan.run((hash, ref, finding, item) -> complete[0] &= end(flash, hash, ref, finding, item));
      }
    } while (last != -1);
    return complete[0];
  }

  private boolean end(
      FlashTier flash, long hash, long ref, Finding finding, @Nullable ItemCopy item) {
    if (finding != Finding.WHOLE && finding != Finding.DAMAGED) {
      return finding == Finding.UNWANTED;
    }
    Section section = sections.of(hash);
    section.enter();
    try {
      if (item == null) {
        flash.discardDamaged(hash, ref);
      } else {
        section.endDeadRecord(hash, ref, item);
      }
      return true;
    } finally {
      section.leave();
    }
  }
}
