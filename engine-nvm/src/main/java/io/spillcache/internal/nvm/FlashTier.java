package io.spillcache.internal.nvm;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.Signal;
import io.spillcache.internal.nvm.Departures.Departure;
import io.spillcache.internal.nvm.FlashListener.Cause;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The flash tier's parts, and its operations on one entry. Each is one step under the partition's
 * lock, with no device I/O. Only the methods that say so wait.
 *
 * <p>An entry marked as in RAM is a spare copy of an item that lives there: dropping it ends
 * nothing. Dropping any other entry ends its item, and whoever drops it says so, once.
 */
public final class FlashTier {
  /**
   * What a tier is made from.
   *
   * @param logId random, and the same for as long as the log is kept
   * @param maxRecordBytes the largest record that the RAM tier could bring
   */
  public record Setup(
      String name,
      FlashIndex index,
      Device device,
      long logId,
      int maxRecordBytes,
      AdmissionControl.Settings admission,
      RewritePolicy rewrites,
      long maxSpillWaitNanos,
      MemorySource buffers,
      CacheClock clock,
      Scheduler scheduler,
      Recovery recovery) {}

  final FlashIndex index;
  final Device device;
  final Health health;
  final Log log;
  final ReadQueue reads;

  /** Reclaim's own, since lookups may hold every buffer of theirs while they wait for it. */
  final ReadQueue departureReads;

  final Departures departures;
  final Signal progress;
  final Backpressure departing;
  final FlashListener listener;
  final LogSample sample;
  final Recovery recovery;

  private final Setup setup;
  private final int maxRecordBytes;
  private final long bufferBytes;
  private final AdmissionControl admission;
  private final Spiller spiller;
  private final Reclaimer reclaimer;
  private final Upkeep upkeep;
  private final Backpressure room;

  public FlashTier(Setup setup, FlashListener listener) throws IOException {
    this.setup = setup;
    this.listener = listener;
    index = setup.index;
    device = setup.device;
    recovery = setup.recovery;
    index.reportRepairsTo(recovery);
    LogGeometry geometry = index.geometry();
    maxRecordBytes = (int) Math.min(setup.maxRecordBytes, geometry.maxRecordBytes());
    health = new Health(setup.name);
    progress = new Signal(setup.scheduler);
    room = new Backpressure(setup.scheduler, setup.maxSpillWaitNanos, this::giveUpWaiting);
    departing = new Backpressure(setup.scheduler, setup.maxSpillWaitNanos, this::giveUpWaiting);
    departures = new Departures();
    int historyBytes = setup.admission.memoryBytes(geometry.bytes(), setup.buffers.isLazy());
    Memory history = setup.buffers.allocate(Math.max(Device.BLOCK, historyBytes));
    Memory writeBuffers = setup.buffers.allocate(Log.memoryBytes(geometry, maxRecordBytes));
    Memory readBuffers = setup.buffers.allocate(ReadQueue.memoryBytes(geometry, maxRecordBytes));
    bufferBytes = writeBuffers.size() + 2L * readBuffers.size() + Probe.MEMORY_BYTES;
    admission =
        new AdmissionControl(
            setup.admission,
            new LogSpace(index, device),
            history,
            historyBytes,
            setup.logId,
            setup.clock.millis());
    RecordLayout layout = new RecordLayout(setup.logId, geometry.regionBytes());
    log = new Log(setup, writeBuffers, layout, admission, health, this::madeProgress);
    sample = new LogSample(index, listener);
    reads = new ReadQueue(setup, readBuffers, log, layout, health, this::wake);
    departureReads =
        new ReadQueue(
            setup, setup.buffers.allocate(readBuffers.size()), log, layout, health, this::wake);
    spiller = new Spiller(this, admission, setup);
    Probe probe =
        new Probe(device, log, health, setup.buffers.allocate(Probe.MEMORY_BYTES), this::wake);
    reclaimer = new Reclaimer(this, setup.rewrites, probe, setup.scheduler);
    upkeep = new Upkeep(setup.name, this, reclaimer, setup.scheduler);
    device.discardBefore(index.header.tail());
  }

  /**
   * The record of the item with this hash that is on flash alone, or 0. It may be another key's.
   */
  public long lookup(long hash) {
    long ref = index.entryOf(hash);
    return Ref.isInRam(ref) ? 0 : ref;
  }

  /** Whether a hash certainly has no entry. It takes no lock. */
  public boolean lacks(long hash) {
    return index.lacks(hash);
  }

  /** A position above every record so far, and below every later one. */
  public long head() {
    log.lock.lock();
    try {
      return index.header.head();
    } finally {
      log.lock.unlock();
    }
  }

  /**
   * Starts a read. Call with no lock held. With {@code callerWaits} it may finish on this thread.
   */
  public void read(FlashRead read, boolean callerWaits) {
    reads.submit(read, callerWaits);
  }

  /** As {@link #read} for several, which share transfers where they can. It reorders the array. */
  public void readAll(FlashRead[] batch, int count, boolean callerWaits) {
    reads.submitAll(batch, count, callerWaits);
  }

  /** Finishes on this thread a read that has arrived, and tells whether there was one. */
  public boolean help() {
    return device.help();
  }

  /**
   * Ends what flash alone has under the hash of a key that is not in RAM, and tells if it had any.
   */
  @CanIgnoreReturnValue
  public boolean invalidate(long hash, byte[] key, Cause cause) {
    try (Partition partition = index.lock(hash)) {
      long ref = partition.get(hash);
      if (ref == 0 || Ref.isInRam(ref)) {
        return false;
      }
      partition.remove(hash);
      dropped(hash, ref, cause, key);
      return true;
    }
  }

  /** Drops an entry if it is still this record's and on flash alone. The caller ends the item. */
  public boolean discard(long hash, long ref) {
    return change(hash, ref, false, 0);
  }

  /** As {@link #discard}, for a record that is not whole. Its item gets no callback. */
  @CanIgnoreReturnValue
  public boolean discardDamaged(long hash, long ref) {
    boolean discarded = discard(hash, ref);
    health.unreadable.addAndGet(discarded ? 1 : 0);
    return discarded;
  }

  /**
   * As {@link #discard}, but the item ends once its record has been read for its callback. It
   * counts as unreadable if too many wait for that: nothing slows a walk over a device that hangs.
   */
  public boolean evict(long hash, long ref) {
    try (Partition partition = index.lock(hash)) {
      if (!holds(partition, hash, ref, false)) {
        return false;
      }
      partition.remove(hash);
      if (departures.isCrowded()) {
        health.unreadable.incrementAndGet();
      } else {
        dropped(hash, ref, Cause.EVICTED, null);
      }
      return true;
    }
  }

  /** Makes an entry a spare copy, if it is still this record's. */
  public boolean markInRam(long hash, long ref) {
    return change(hash, ref, false, ref | Ref.IN_RAM);
  }

  /** Lets a spare copy carry on for its item, which is leaving RAM, if the copy is still there. */
  public boolean markEvicted(long hash, long ref) {
    long hit = admission.rewardsHits() ? Ref.HIT : 0;
    boolean kept = change(hash, ref, true, (ref & ~Ref.IN_RAM) | hit);
    admission.evictedAgain(hash, kept);
    return kept;
  }

  /** Drops a spare copy, if it is still there. */
  public void dropCopy(long hash, long ref) {
    change(hash, ref, true, 0);
  }

  /** Whether a spare copy is still there. */
  public boolean hasCopy(long hash, long ref) {
    try (Partition partition = index.lock(hash)) {
      return holds(partition, hash, ref, true);
    }
  }

  private static boolean holds(Partition partition, long hash, long ref, boolean inRam) {
    long current = partition.get(hash);
    return Ref.same(current, ref) && Ref.isInRam(current) == inRam;
  }

  @CanIgnoreReturnValue
  private boolean change(long hash, long ref, boolean inRam, long replacement) {
    try (Partition partition = index.lock(hash)) {
      if (!holds(partition, hash, ref, inRam)) {
        return false;
      }
      if (replacement == 0) {
        partition.remove(hash);
      } else {
        partition.put(hash, replacement);
      }
      return true;
    }
  }

  /** Says that an entry has left the index. Call under its partition's lock. */
  void dropped(long hash, long ref, Cause cause, byte @Nullable [] key) {
    if (Ref.isInRam(ref)) {
      return;
    }
    if (cause == Cause.EVICTED) {
      health.evictions.incrementAndGet();
    }
    if (listener.wants(key)) {
      try {
        departures.add(new Departure(hash, ref, cause, key == null ? null : key.clone()));
      } catch (OutOfMemoryError full) {
        recovery.lost(full);
      }
      reclaimer.wake();
    }
  }

  /**
   * Shows the entries that are on flash alone, between two hashes of one partition, each with the
   * first hash that leads to it. The action runs under the partition's lock.
   */
  public void forEachBetween(long first, long last, Entries action) {
    try (Partition partition = index.lock(first)) {
      partition.forEachBetween(first, last, action);
    }
  }

  /**
   * Lets every spare copy between two hashes carry on for its item, after RAM has lost those. It
   * allocates nothing, and returns how many there were.
   */
  public int releaseCopies(long first, long last) {
    int released = 0;
    long end = first - 1;
    do {
      long start = end + 1;
      end = index.lastHashAround(start);
      end = Long.compareUnsigned(end, last) < 0 ? end : last;
      try (Partition partition = index.lock(start)) {
        released += partition.releaseCopies(start, end);
      }
    } while (end != last);
    return released;
  }

  /** Lets a policy judge the log's dead space, and gives it the room that it then wants. */
  void survey(RewritePolicy policy) {
    sample.survey(policy, setup.clock.latest());
    log.leaveRoomFor(policy);
  }

  /** Removes the entries of a hash's partition. */
  public void clearAround(long hash) {
    try (Partition partition = index.lock(hash)) {
      partition.forEachBelow(
          Long.MAX_VALUE,
          (known, ref) -> {
            partition.remove(known);
            dropped(known, ref, Cause.REMOVED, null);
          });
      partition.shrink();
    }
  }

  /** What a spill that found no room waits for. */
  public Backpressure room() {
    return room;
  }

  /** Whether so many ended items wait to be read that writers should {@link #awaitDepartures}. */
  public boolean isCrowded() {
    return departures.isCrowded() && !departing.isStuck();
  }

  /** Waits until the crowd has thinned, for at most the maximum spill wait. */
  public void awaitDepartures() {
    long waited = 0;
    for (long seen = departing.steps(); isCrowded(); seen = departing.steps()) {
      waited = departing.awaitStep(seen, waited);
    }
  }

  /** Both waits are for one device, which must not cost a writer the longest wait twice. */
  private void giveUpWaiting() {
    room.giveUp();
    departing.giveUp();
  }

  void madeProgress() {
    room.step();
    wake();
    progress.fire();
  }

  /** Lets reclaim look again at what it was waiting for. */
  public void wake() {
    reclaimer.wake();
  }

  boolean mayReadDepartures() {
    if (health.readsStalled() || listener.isBacklogged()) {
      return false;
    }
    log.lock.lock();
    try {
      return !log.isBacklogged();
    } finally {
      log.lock.unlock();
    }
  }

  public Spiller spiller() {
    return spiller;
  }

  public AdmissionControl admission() {
    return admission;
  }

  public Upkeep upkeep() {
    return upkeep;
  }

  public FlashIndex index() {
    return index;
  }

  public Health health() {
    return health;
  }

  public String ioPath() {
    return device.ioPath();
  }

  public int maxRecordBytes() {
    return maxRecordBytes;
  }

  public long bufferBytes() {
    return bufferBytes + admission.memoryBytes();
  }
}
