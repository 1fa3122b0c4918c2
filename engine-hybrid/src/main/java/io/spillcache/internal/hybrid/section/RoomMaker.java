package io.spillcache.internal.hybrid.section;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.ram.RamTier;
import io.spillcache.internal.ram.Room;
import io.spillcache.internal.ram.RoomClaim;
import io.spillcache.internal.ram.Shard;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Runs a step that needs room in a section, and between its tries does what the section may not: it
 * waits for flash, asks the user's admission policy, runs callbacks, or evicts in other shards.
 * What each try achieves is kept for the step in a {@link RoomClaim}, so it ends however others
 * write.
 */
public final class RoomMaker {
  /** Runs inside the section. Unless it says {@link Room#MADE} it has done nothing but evict. */
  @FunctionalInterface
  public interface Step {
    Room attempt();
  }

  private final Sections sections;
  private final RamTier ram;
  private final @Nullable FlashTier flash;
  private final Callbacks callbacks;
  private final UsersAdmission admission;
  private final AtomicInteger overflowTurn = new AtomicInteger();

  public RoomMaker(
      Sections sections,
      RamTier ram,
      @Nullable FlashTier flash,
      Callbacks callbacks,
      UsersAdmission admission) {
    this.sections = sections;
    this.ram = ram;
    this.flash = flash;
    this.callbacks = callbacks;
    this.admission = admission;
  }

  /** Tells whether the step was made. If not, nothing can make room for it. */
  @CanIgnoreReturnValue
  public boolean make(Section section, int pool, boolean callerRunsCallbacks, Step step) {
    return new Effort(section, pool, callerRunsCallbacks, step).run();
  }

  /** As {@link #make} for a user's allocation, whose failure is counted. */
  public boolean allocate(Section section, int pool, Step step) {
    boolean made = make(section, pool, true, step);
    if (!made) {
      section.enterEvenIfClosed();
      section.tally.allocationFailures++;
      section.leave();
    }
    return made;
  }

  /**
   * Evicts so much of a pool's charge, evenly from the fullest shards, and returns how much it
   * could.
   */
  @CanIgnoreReturnValue
  public long evictFromPool(int pool, long bytes, boolean callerRunsCallbacks) {
    long[] used = new long[sections.count()];
    Arrays.setAll(used, shard -> ram.usedBytes(pool, shard));
    long[] evicted = {0};
    while (evicted[0] < bytes) {
      int fullest = 0;
      for (int shard = 1; shard < used.length; shard++) {
        fullest = used[shard] > used[fullest] ? shard : fullest;
      }
      if (used[fullest] <= 0) {
        break;
      }
      Section section = sections.get(fullest);
      long before = evicted[0];
      boolean any = evictCounting(section, pool, callerRunsCallbacks, evicted);
      used[fullest] = any ? used[fullest] - Math.max(1, evicted[0] - before) : 0;
    }
    return evicted[0];
  }

  private boolean evictCounting(
      Section section, int pool, boolean callerRunsCallbacks, long[] evicted) {
    Effort effort =
        new Effort(section, pool, callerRunsCallbacks, () -> section.shard.evictFrom(pool));
    boolean any = effort.evictOne();
    evicted[0] += effort.chargeFreed;
    return any;
  }

  /** Evicts so many bytes of overflow values, and returns how many it could. */
  @CanIgnoreReturnValue
  public long evictOverflow(long bytes, boolean callerRunsCallbacks) {
    long evicted = 0;
    int first = overflowTurn.getAndIncrement();
    for (int i = 0; i < sections.count(); i++) {
      Section section = sections.get(Math.floorMod(first + i, sections.count()));
      Step step =
          () -> {
            int item = section.shard.idleOverflowItem();
            return item == 0 ? Room.NONE : section.shard.evict(item);
          };
      for (boolean any = true; any && evicted < bytes; ) {
        Effort effort = new Effort(section, 0, callerRunsCallbacks, step);
        any = effort.evictOne();
        evicted += effort.overflowFreed;
      }
    }
    return evicted;
  }

  /** One step, from its first try to its last. */
  private final class Effort {
    private final Section section;
    private final int pool;
    private final boolean callerRunsCallbacks;
    private final Step step;
    private final RoomClaim claim = new RoomClaim();

    private Exits.Obstacle obstacle = Exits.Obstacle.CALLBACKS_DUE;
    private long stepsSeen;
    private long waitedForFlash;
    private Exits.@Nullable Question question;
    private boolean admitted;

    /** Whether the step is one eviction, for which that of an answered victim may stand. */
    private boolean single;

    long chargeFreed;
    long overflowFreed;

    Effort(Section section, int pool, boolean callerRunsCallbacks, Step step) {
      this.section = section;
      this.pool = pool;
      this.callerRunsCallbacks = callerRunsCallbacks;
      this.step = step;
    }

    boolean evictOne() {
      single = true;
      return run();
    }

    boolean run() {
      try {
        while (true) {
          Room room = visit();
          if (room == Room.MADE || !clearTheWay(room)) {
            return room == Room.MADE;
          }
        }
      } finally {
        if (claim.holdsRoom()) {
          section.enterEvenIfClosed();
          section.shard.arrive(claim);
          section.shard.depart(claim, false);
          section.leave();
        }
      }
    }

    private Room visit() {
      Shard shard = section.shard;
      Room room = Room.NONE;
      section.enter();
      shard.arrive(claim);
      try {
        long charged = shard.charged(pool);
        long overflow = shard.overflowBytes();
        room = attempt();
        chargeFreed += charged - shard.charged(pool);
        overflowFreed += overflow - shard.overflowBytes();
        if (room == Room.POSTPONED) {
          obstacle = section.exits.obstacle;
          stepsSeen = section.exits.stepsSeen;
          question =
              obstacle == Exits.Obstacle.ADMISSION_UNKNOWN ? section.exits.question() : question;
        }
        return room;
      } finally {
        shard.depart(claim, room != Room.MADE && room != Room.NONE);
        section.leave(callerRunsCallbacks);
      }
    }

    private Room attempt() {
      if (question != null) {
        long charged = section.shard.charged(pool);
        Room room = section.exits.evictAnswered(question, admitted);
        if (room == Room.POSTPONED || (room == Room.MADE && single)) {
          return room;
        }
        claim.evictedFromPool += charged - section.shard.charged(pool);
        question = null;
      }
      return step.attempt();
    }

    /** Tells whether another try may get further. */
    private boolean clearTheWay(Room room) {
      if (room == Room.OVER_BUDGET) {
        long debt = Math.max(1, claim.poolDebt);
        long paid =
            ram.unpinnedCharge(pool, debt) < debt
                ? 0
                : evictFromPool(pool, debt, callerRunsCallbacks);
        claim.evictedFromPool += paid;
        return paid > 0;
      } else if (room == Room.OVERFLOW_FULL) {
        long evicted =
            ram.couldOverflow(claim.overflowWanted) ? evictOverflow(1, callerRunsCallbacks) : -1;
        // With nothing to evict, another thread has made the room, or the step's own chain took it.
        boolean free = evicted == 0 && ram.mayOverflow(claim.overflowWanted);
        claim.evictedOverflow += free ? claim.overflowWanted : Math.max(0, evicted);
        return evicted > 0 || free;
      } else if (room == Room.NONE) {
        return false;
      } else if (obstacle == Exits.Obstacle.FLASH_FULL) {
        callbacks.without(this::awaitFlash);
      } else if (obstacle == Exits.Obstacle.ADMISSION_UNKNOWN) {
        admitted = admission.admits(Objects.requireNonNull(question));
      }
      return true;
    }

    private void awaitFlash() {
      waitedForFlash = Objects.requireNonNull(flash).room().awaitStep(stepsSeen, waitedForFlash);
    }
  }
}
