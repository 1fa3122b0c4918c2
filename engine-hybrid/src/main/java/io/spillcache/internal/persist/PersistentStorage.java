package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException.Reason;
import io.spillcache.CacheConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.device.DamagedException;
import io.spillcache.internal.ram.RamTier;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The storage of a cache that outlives its process. A start goes in three steps:
 *
 * <ol>
 *   <li>Claim everything and reach a {@link Verdict}, changing nothing.
 *   <li>Map what is kept, falling back to less if it proves damaged. Any other I/O error may pass,
 *       so it fails the start and leaves the cache for the next.
 *   <li>Commit: name the new run in the index, then in the metadata, which from then on says that
 *       the cache is running, and then in the RAM file and the flash label.
 * </ol>
 */
final class PersistentStorage extends Storage {
  private static final Logger LOG = System.getLogger("io.spillcache");

  private final MetadataStore store;
  private final Shape shape;
  private final SharedMemory memory;
  private final SharedFile ramFile;
  private final SharedFile indexFile;
  private final String bootId;
  private Verdict verdict;
  private @Nullable FileClaim directoryClaim;
  private @Nullable FileClaim ramClaim;
  private @Nullable FlashHome home;
  private @Nullable SharedFileMemory ramMemory;
  private @Nullable SharedFileMemory indexMemory;

  /** What was found at the start, and from the commit on what this run has written. */
  private @Nullable Metadata metadata;

  PersistentStorage(CacheConfig config, Seams seams, Path directory) throws IOException {
    super(config, seams);
    store = new MetadataStore(directory);
    shape = Shape.of(config, store.directory);
    memory = SharedMemory.of(shape.sharedMemory(), store.directory, PrivateFiles.currentUser());
    ramFile = memory.ram();
    indexFile = memory.index();
    bootId = seams.bootId();
    verdict = Verdict.missing(store.directory);
  }

  @Override
  void start(Intent intent) throws IOException {
    FileClaim claim = claimDirectory(intent);
    try {
      survey(intent);
    } catch (IllegalArgumentException foreign) {
      throw intent == Intent.ATTACH
          ? Verdict.cold(Reason.DAMAGED, String.valueOf(foreign.getMessage())).refusal()
          : foreign;
    }
    if (verdict.mode() == StartMode.WARM) {
      resumeBoth();
    }
    if (intent == Intent.ATTACH) {
      refuseUnlessWarm();
      MetadataStore.sign(claim);
    }
    if (verdict.mode() != StartMode.WARM) {
      memory.requireRoom(bytesNeeded());
      if (verdict.mode() == StartMode.NVM_ONLY) {
        reachFlash(Objects.requireNonNull(metadata));
      }
      reclaimSharedMemory();
    }
    if (verdict.mode() == StartMode.NVM_ONLY) {
      recoverIndex(Objects.requireNonNull(metadata));
    }
    commit();
    boolean routine = verdict.mode() == StartMode.WARM || verdict.reason() == Reason.NOT_FOUND;
    LOG.log(
        routine ? Level.DEBUG : Level.WARNING,
        "Cache " + config.name() + " starts " + verdict.mode() + ": " + verdict.why());
  }

  private FileClaim claimDirectory(Intent intent) throws IOException {
    if (intent == Intent.ATTACH
        && !Files.exists(store.lockFile)
        && !Files.exists(store.metadataFile)) {
      throw verdict.refusal();
    }
    if (Files.exists(store.directory) && !Files.isDirectory(store.directory)) {
      throw new IllegalArgumentException(
          "persistence is " + store.directory + ", which is a file, but must be a directory");
    }
    PrivateFiles.createDirectories(store.directory);
    PrivateFiles.createFile(store.lockFile);
    FileClaim claim = hold(store.claim());
    directoryClaim = claim;
    if (intent != Intent.ATTACH) {
      MetadataStore.sign(claim);
    }
    return claim;
  }

  private void survey(Intent intent) throws IOException {
    memory.examine();
    try {
      metadata = store.read();
    } catch (Metadata.UnreadableException failure) {
      verdict = Verdict.unreadable(failure);
    }
    FlashHome.Spec flash = shape.flash();
    FlashHome.Spec storedFlash = metadata == null ? null : metadata.shape().flash();
    if (flash != null
        && (intent != Intent.ATTACH
            || (flash.equals(storedFlash) && Files.exists(flash.labelFile())))) {
      home = hold(FlashHome.claim(flash, storedFlash));
    }
    if (intent == Intent.CREATE) {
      verdict = Verdict.cold(Reason.NOT_FOUND, "it is being created");
    } else if (metadata != null) {
      verdict = Verdict.on(metadata, shape, home == null ? null : home.label(), memory, bootId);
    }
  }

  private void refuseUnlessWarm() {
    if (verdict.mode() != StartMode.WARM) {
      throw verdict.refusal();
    }
  }

  private void resumeBoth() throws IOException {
    Metadata stored = Objects.requireNonNull(metadata);
    Metadata.Saved saved = Objects.requireNonNull(stored.saved());
    try {
      ramMemory = ramFile.map(config.nativeAccess());
      restore(mapRam(ramMemory, stored.hashSeed()), saved.ramState());
      if (shape.flash() != null && home != null) {
        indexMemory = use(indexFile.map(config.nativeAccess()));
        index =
            StoredIndex.read(
                FlashIndex::attach, shape.flash().geometry(), indexMemory, saved.indexBytes());
        device = home.resume(config.nativeAccess(), config.name());
      }
    } catch (DamagedException damaged) {
      releaseMemory();
      verdict =
          new Verdict(
              shape.flash() == null ? StartMode.COLD : StartMode.NVM_ONLY,
              Reason.DAMAGED,
              String.valueOf(damaged.getMessage()));
    }
  }

  private static void restore(RamTier ram, byte[] state) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(state));
    try {
      ram.restore(in);
    } catch (EOFException cutShort) {
      throw new DamagedException("its saved RAM state is too short");
    }
    if (in.available() > 0) {
      throw new DamagedException("its saved RAM state is too long");
    }
  }

  /** Before the index changes: with the RAM file gone, no later start takes the two for a pair. */
  private void reclaimSharedMemory() throws IOException {
    if (metadata != null
        && (!metadata.shape().directory().equals(store.directory)
            || !metadata.shape().sharedMemory().equals(shape.sharedMemory()))) {
      store.deleteFormerMemory(metadata, PrivateFiles.currentUser());
    }
    if (metadata != null && metadata.saved() != null) {
      ramFile.discard();
    }
    Files.deleteIfExists(ramFile.path);
    if (verdict.mode() == StartMode.COLD) {
      Files.deleteIfExists(indexFile.path);
    }
  }

  /** The shared memory that the start takes. */
  private long bytesNeeded() throws IOException {
    long bytes = shape.ramSize() + 2 * SharedFile.HEADER_BYTES;
    if (verdict.mode() != StartMode.NVM_ONLY) {
      return bytes;
    }
    Metadata.Saved saved = Objects.requireNonNull(metadata).saved();
    return bytes + (saved == null ? indexFile.contentBytes() : saved.indexBytes());
  }

  /** Comes before the old RAM tier is given up, so that a start that fails here costs nothing. */
  private void reachFlash(Metadata stored) throws IOException {
    try {
      copySavedIndex(stored, OutputStream.nullOutputStream());
      // A file's device waits for the index, since closing it again would drop the file's lock.
      if (Objects.requireNonNull(shape.flash()).rocksDb()) {
        device = Objects.requireNonNull(home).resume(config.nativeAccess(), config.name());
      }
    } catch (DamagedException damaged) {
      verdict = verdict.andDamaged(damaged.getMessage());
    }
  }

  private void copySavedIndex(Metadata stored, OutputStream to) throws IOException {
    if (stored.saved() != null && !store.readIndex(stored.saved(), to)) {
      throw new DamagedException(MetadataStore.INDEX_DAMAGED);
    }
  }

  private void recoverIndex(Metadata stored) throws IOException {
    try {
      if (stored.saved() != null) {
        indexFile.recreate();
        try (OutputStream out = new FileOutputStream(indexFile.path.toFile(), true)) {
          copySavedIndex(stored, out);
        }
      }
      indexMemory = use(indexFile.map(config.nativeAccess()));
      index =
          StoredIndex.read(
              FlashIndex::recover,
              Objects.requireNonNull(shape.flash()).geometry(),
              indexMemory,
              indexFile.contentBytes());
      if (device == null) {
        device = Objects.requireNonNull(home).resume(config.nativeAccess(), config.name());
      }
    } catch (DamagedException damaged) {
      closeDevice();
      releaseMemory();
      verdict = verdict.andDamaged(damaged.getMessage());
    }
  }

  private void commit() throws IOException {
    Metadata kept = verdict.mode() == StartMode.COLD ? null : metadata;
    Metadata next =
        kept == null
            ? new Metadata(
                seams.random(), seams.random(), seams.random(), 1, bootId, shape, List.of(), null)
            : new Metadata(
                kept.cacheId(),
                kept.hashSeed(),
                seams.random(),
                kept.generation() + 1,
                bootId,
                shape,
                kept.pools(),
                null);
    cacheId = next.cacheId();
    ramShrank = kept != null && kept.shape().ramSize() > shape.ramSize();
    if (verdict.mode() != StartMode.WARM) {
      createSharedMemory(next.hashSeed());
    }
    if (home != null) {
      indexFile.stamp(kept == null ? next.runId() : kept.runId(), next.runId());
    }
    store.write(next);
    metadata = next;
    Files.deleteIfExists(store.savedIndex);
    ramFile.stamp(next.runId(), next.runId());
    ramClaim = hold(ramFile.claim());
    if (home != null && kept == null) {
      device = home.startEmpty(next.label(), config.nativeAccess(), config.name());
    } else if (home != null) {
      home.relabel(next.label());
    }
  }

  private void createSharedMemory(long hashSeed) throws IOException {
    try {
      ramFile.recreate();
      ramMemory = ramFile.map(config.nativeAccess());
      mapRam(ramMemory, hashSeed).format();
      if (verdict.mode() == StartMode.COLD && shape.flash() != null) {
        indexFile.recreate();
        indexMemory = use(indexFile.map(config.nativeAccess()));
        index = FlashIndex.create(shape.flash().geometry(), indexMemory);
      }
    } catch (IOException full) {
      Files.deleteIfExists(ramFile.path);
      throw memory.tooSmall("could not be reserved (" + full.getMessage() + ")", bytesNeeded());
    }
  }

  @Override
  public StartMode startMode() {
    return verdict.mode();
  }

  @Override
  public boolean isPersistent() {
    return true;
  }

  @Override
  public synchronized List<PoolRecord> pools() {
    return Objects.requireNonNull(metadata).pools();
  }

  @Override
  public synchronized void savePools(List<PoolRecord> pools) {
    metadata = Objects.requireNonNull(metadata).withPools(pools);
    try {
      if (directoryClaim != null && directoryClaim.isInPlace()) {
        store.write(metadata);
      }
    } catch (IOException failure) {
      LOG.log(
          Level.WARNING,
          "Cache " + config.name() + " could not record its pools; shutting down will try again",
          failure);
    }
  }

  @Override
  public synchronized ShutdownStatus save(boolean flushed) {
    boolean memoryInPlace = Objects.requireNonNull(ramClaim).isInPlace();
    try {
      if (!Objects.requireNonNull(directoryClaim).isInPlace()) {
        if (memoryInPlace) {
          Files.deleteIfExists(indexFile.path);
          ramFile.discard();
        }
        LOG.log(
            Level.WARNING,
            "Cache "
                + config.name()
                + " was not saved: "
                + store.directory
                + " was deleted or moved");
        return ShutdownStatus.FILE_DELETED;
      }
      if (!flushed) {
        throw new IOException("the flash device did not finish its writes");
      }
      if (home != null && !home.isInPlace()) {
        throw new IOException("its flash path was deleted or replaced");
      }
      Metadata last = Objects.requireNonNull(metadata).withSaved(saveState());
      SharedFile.seal(ramClaim, last.seal());
      store.write(last);
      if (!memoryInPlace || (indexMemory != null && !indexMemory.isInPlace())) {
        throw new IOException("its shared memory was deleted, so only the flash tier is kept");
      }
      return ShutdownStatus.SUCCESS;
    } catch (IOException | UncheckedIOException failure) {
      LOG.log(Level.WARNING, "Cache " + config.name() + " could not be saved: " + failure);
      return ShutdownStatus.FAILED_WRITE;
    } finally {
      directoryClaim = null;
    }
  }

  private Metadata.Saved saveState() throws IOException {
    ByteArrayOutputStream ramState = new ByteArrayOutputStream();
    ram().save(new DataOutputStream(ramState));
    if (bootId.isEmpty()) {
      // No later start could tell that the machine had restarted, and lost pages of these files.
      Objects.requireNonNull(ramMemory).force();
      Optional.ofNullable(indexMemory).ifPresent(SharedFileMemory::force);
    }
    List<ByteBuffer> ranges = indexMemory == null ? List.of() : indexMemory.ranges();
    return new Metadata.Saved(
        ramState.toByteArray(),
        ranges.stream().mapToLong(ByteBuffer::capacity).sum(),
        ranges.isEmpty() ? 0 : store.saveIndex(ranges),
        ram().items(),
        index == null ? 0 : index.entries());
  }

  @Override
  public synchronized void close() {
    directoryClaim = null;
    super.close();
  }
}
