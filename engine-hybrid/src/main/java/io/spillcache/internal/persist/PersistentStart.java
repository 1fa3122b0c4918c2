package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException.Reason;
import io.spillcache.CacheConfig;
import io.spillcache.StartMode;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.Runs;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.FlashSpec;
import io.spillcache.internal.nvm.device.DamagedException;
import io.spillcache.internal.ram.RamGeometry;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Starts a cache that outlives its process, in three steps:
 *
 * <ol>
 *   <li>Take a {@link Survey}: claim everything and reach a {@link Verdict}, changing nothing.
 *   <li>Map what is kept, falling back to less if it proves damaged. Any other I/O error may pass,
 *       so it fails the start and leaves the cache for the next. What cannot be kept where it lies
 *       becomes a {@link Carry}.
 *   <li>Commit: name the new run in every file, as {@link Runs} describes. From then on the
 *       metadata says that the cache is running.
 * </ol>
 */
final class PersistentStart {
  private final Holdings held;
  private final Survey survey;
  private final CacheConfig config;
  private final MetadataStore store;
  private final Shape shape;
  private final SharedMemory memory;
  private final SharedFile ramFile;
  private final SharedFile indexFile;
  private final @Nullable FlashHome home;
  private final @Nullable Metadata found;

  private Verdict verdict;
  private Carry carry = Carry.NOTHING;
  private @Nullable SharedFileMemory ramMemory;
  private @Nullable SharedFileMemory indexMemory;

  private PersistentStart(Holdings held, Survey survey) {
    this.held = held;
    this.survey = survey;
    config = held.config;
    store = survey.store();
    shape = survey.shape();
    memory = survey.memory();
    ramFile = memory.ram();
    indexFile = memory.index();
    home = survey.home();
    found = survey.stored();
    verdict = survey.verdict();
  }

  static Storage run(Holdings held, Path directory, Intent intent) throws IOException {
    Survey survey;
    try {
      survey = Survey.take(held, directory, intent);
    } catch (IllegalArgumentException foreign) {
      throw intent == Intent.ATTACH
          ? Verdict.cold(Reason.DAMAGED, String.valueOf(foreign.getMessage())).refusal()
          : foreign;
    }
    PersistentStart start = new PersistentStart(held, survey);
    start.mapWhatIsKept(intent);
    Storage storage = start.commit();
    start.log();
    return storage;
  }

  private void mapWhatIsKept(Intent intent) throws IOException {
    if (verdict.mode() == StartMode.WARM) {
      resumeBoth(Objects.requireNonNull(found));
    }
    if (intent == Intent.ATTACH) {
      if (verdict.mode() != StartMode.WARM) {
        throw verdict.refusal();
      }
      MetadataStore.sign(survey.directoryClaim());
    }
    if (verdict.mode() != StartMode.WARM) {
      startWithEmptyRam();
    }
  }

  /** The RAM file comes first, and the index gets the room that is left. */
  private void startWithEmptyRam() throws IOException {
    memory.requireRoom(bytesNeeded());
    IndexRecovery recovery =
        verdict.mode() == StartMode.NVM_ONLY ? new IndexRecovery(held, survey) : null;
    if (recovery != null) {
      reachFlash(recovery);
    }
    carry = Carry.prepare(held, survey, verdict, memory.free() - bytesNeeded());
    reclaimSharedMemory();
    if (recovery == null || verdict.mode() == StartMode.COLD) {
      indexFile.discard();
      reserveRam();
    } else {
      recovery.makeWay(SharedFile.HEADER_BYTES + ramBytes());
      reserveRam();
      recoverIndex(recovery);
    }
  }

  private void resumeBoth(Metadata stored) throws IOException {
    Metadata.Saved saved = Objects.requireNonNull(stored.saved());
    try {
      ramMemory = ramFile.map(config.nativeAccess());
      saved.restore(held.mapRam(ramMemory, stored.hashSeed()), stored.version());
      if (shape.flash() != null && home != null) {
        indexMemory = held.use(indexFile.map(config.nativeAccess()));
        held.index =
            StoredIndex.read(
                FlashIndex::attach, shape.flash().geometry(), indexMemory, saved.indexBytes());
        resumeDevice();
      }
    } catch (DamagedException damaged) {
      held.releaseMemory();
      verdict =
          new Verdict(
              shape.flash() == null ? StartMode.COLD : StartMode.NVM_ONLY,
              Reason.DAMAGED,
              String.valueOf(damaged.getMessage()));
    }
  }

  private void resumeDevice() throws IOException {
    held.device = Objects.requireNonNull(home).resume(config.nativeAccess(), config.name());
  }

  /** Before the index changes: with the RAM file gone, no later start takes the two for a pair. */
  private void reclaimSharedMemory() throws IOException {
    if (found != null
        && (!found.shape().directory().equals(store.directory)
            || !found.shape().sharedMemory().equals(shape.sharedMemory()))) {
      store.deleteFormerMemory(found, PrivateFiles.currentUser());
    }
    if (found != null && found.saved() != null) {
      ramFile.discard();
    }
    Files.deleteIfExists(ramFile.path);
  }

  private long ramBytes() {
    RamGeometry geometry = RamGeometry.of(shape.ramSize());
    return (long) geometry.shards() * geometry.shardBytes();
  }

  /** The least shared memory that a start takes. */
  private long bytesNeeded() {
    FlashSpec flash = shape.flash();
    return SharedFile.HEADER_BYTES
        + ramBytes()
        + (flash == null ? 0 : SharedFile.HEADER_BYTES + flash.geometry().emptyIndexBytes());
  }

  /** Comes before the old RAM tier is given up, so that a start that fails here costs nothing. */
  private void reachFlash(IndexRecovery recovery) throws IOException {
    try {
      recovery.verify();
      // A file's device waits for the index, since closing it again would drop the file's lock.
      if (Objects.requireNonNull(shape.flash()).rocksDb()) {
        resumeDevice();
      }
    } catch (DamagedException damaged) {
      verdict = verdict.andDamaged(damaged.getMessage());
    }
  }

  private void reserveRam() throws IOException {
    try {
      ramFile.recreate();
      ramMemory = ramFile.map(config.nativeAccess());
      ramMemory.reserve(ramBytes());
    } catch (IOException full) {
      Files.deleteIfExists(ramFile.path);
      throw memory.tooSmall("could not be reserved (" + full.getMessage() + ")", bytesNeeded());
    }
  }

  private void recoverIndex(IndexRecovery recovery) throws IOException {
    try {
      indexMemory = recovery.recover(carry.ram() != null);
      if (held.device == null) {
        resumeDevice();
      }
    } catch (DamagedException damaged) {
      held.closeDevice();
      held.releaseMemory();
      indexFile.discard();
      verdict = verdict.andDamaged(damaged.getMessage());
    }
  }

  private Storage commit() throws IOException {
    Metadata kept = verdict.mode() == StartMode.COLD ? null : found;
    // Pools, time and ended groups go with the items, also into a new log.
    Metadata inherited = carry.isEmpty() ? kept : found;
    Metadata next = metadataAfter(kept, inherited);
    if (verdict.mode() != StartMode.WARM) {
      formatSharedMemory(next.hashSeed());
    }
    if (inherited != null) {
      resumeClock(inherited);
    }
    Runs both = new Runs(inherited == null ? next.runId() : inherited.runId(), next.runId());
    GroupFile groups =
        held.hold(new GroupFile(store, inherited == null ? List.of() : survey.groupEnds(), both));
    if (home != null) {
      Objects.requireNonNull(held.index).header.recordTime(held.clock);
      indexFile.stamp(both);
      if (kept != null) {
        home.relabel(next.label(both));
      }
    }
    store.write(next);

    Runs alone = both.settled();
    Files.deleteIfExists(store.savedIndex);
    groups.settle();
    PrivateFiles.restrictIfOwn(store.lockFile);
    ramFile.stamp(alone);
    FileClaim ramClaim = held.hold(ramFile.claim());
    if (home != null) {
      indexFile.stamp(alone);
      FlashCarry former = carry.flash();
      if (former != null) {
        former.makeWayFor(Objects.requireNonNull(held.index));
      }
      if (kept == null) {
        held.device = home.startEmpty(next.label(alone), config.nativeAccess(), config.name());
      } else {
        home.relabel(next.label(alone));
      }
      if (former == null) {
        home.trim();
      }
    }
    Objects.requireNonNull(ramMemory).seekHugePages(config.name());
    return new PersistentStorage(
        held,
        survey,
        next,
        carry.modeWith(verdict.mode()),
        new PersistentStorage.Mapped(ramClaim, ramMemory, indexMemory),
        groups,
        carry);
  }

  private void resumeClock(Metadata kept) {
    Metadata.Saved saved = kept.saved();
    if (saved == null) {
      Objects.requireNonNull(held.index).header.resumeTime(held.clock);
    } else if (kept.version() == 1) {
      held.clock.resume(0, Math.max(held.clock.latest(), held.ram().latestCreation()));
    } else {
      held.clock.resume(saved.clockLead(), saved.clockLatest());
    }
  }

  private Metadata metadataAfter(@Nullable Metadata kept, @Nullable Metadata inherited) {
    Seams seams = held.seams;
    return new Metadata(
        Metadata.VERSION,
        kept == null ? seams.random() : kept.cacheId(),
        inherited == null ? seams.random() : inherited.hashSeed(),
        seams.random(),
        inherited == null ? 1 : inherited.generation() + 1,
        survey.bootId(),
        shape,
        inherited == null ? List.of() : inherited.pools(),
        null);
  }

  private void formatSharedMemory(long hashSeed) throws IOException {
    held.mapRam(Objects.requireNonNull(ramMemory), hashSeed).format();
    if (verdict.mode() == StartMode.COLD && shape.flash() != null) {
      indexFile.recreate();
      indexMemory = held.use(indexFile.map(config.nativeAccess()));
      held.index = FlashIndex.create(shape.flash().geometry(), indexMemory);
    }
  }

  private void log() {
    boolean routine = verdict.mode() == StartMode.WARM || verdict.reason() == Reason.NOT_FOUND;
    System.getLogger("io.spillcache")
        .log(
            routine ? Level.DEBUG : Level.WARNING,
            "Cache "
                + config.name()
                + " starts "
                + carry.modeWith(verdict.mode())
                + ": "
                + verdict.why()
                + carry.inWords());
  }
}
