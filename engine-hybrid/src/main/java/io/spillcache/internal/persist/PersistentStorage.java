package io.spillcache.internal.persist;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.AdmissionControl;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashListener;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.IndexHeader;
import io.spillcache.internal.nvm.Keeper;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The storage of a cache that outlives its process, once {@link PersistentStart} has committed it.
 * A shutdown writes the metadata last, so a kill before then leaves a cache that was not shut down.
 */
final class PersistentStorage extends Storage {
  /** The shared memory of this run. */
  record Mapped(FileClaim ramClaim, SharedFileMemory ram, @Nullable SharedFileMemory index) {}

  private static final Logger LOG = System.getLogger("io.spillcache");

  private final Survey survey;
  private final MetadataStore store;
  private final StartMode startMode;
  private final Mapped mapped;
  private final GroupFile groups;
  private final Carry carry;
  private final Object timeLock = new Object();

  /** Where the time is noted, until the index is being saved or may be another cache's. */
  @GuardedBy("timeLock")
  private @Nullable IndexHeader timeRecord;

  @GuardedBy("this")
  private Metadata metadata;

  @GuardedBy("this")
  private @Nullable AdmissionControl admission;

  /** Once set, the directory may be another cache's, or hold saved state that must stay. */
  @GuardedBy("this")
  private boolean ended;

  PersistentStorage(
      Holdings held,
      Survey survey,
      Metadata metadata,
      StartMode startMode,
      Mapped mapped,
      GroupFile groups,
      Carry carry) {
    super(held, metadata.cacheId());
    this.survey = survey;
    this.store = survey.store();
    this.metadata = metadata;
    this.startMode = startMode;
    this.mapped = mapped;
    this.groups = groups;
    this.carry = carry;
    timeRecord = held.index == null ? null : held.index.header;
  }

  @Override
  public StartMode startMode() {
    return startMode;
  }

  @Override
  public boolean isPersistent() {
    return true;
  }

  @Override
  public boolean ramShrank() {
    Metadata kept = startMode == StartMode.COLD ? null : survey.stored();
    return kept != null && kept.shape().ramSize() > survey.shape().ramSize();
  }

  @Override
  public synchronized List<PoolRecord> pools() {
    return metadata.pools();
  }

  @Override
  public synchronized void savePools(List<PoolRecord> pools) {
    metadata = metadata.withPools(pools);
    try {
      if (!ended && survey.directoryClaim().isInPlace()) {
        store.write(metadata);
      }
    } catch (IOException failure) {
      LOG.log(
          Level.WARNING,
          subject() + " could not record its pools; shutting down will try again",
          failure);
    }
  }

  @Override
  public synchronized @Nullable FlashTier startFlash(
      int maxRecordBytes, Scheduler scheduler, Recovery recovery, FlashListener listener)
      throws IOException {
    FlashTier flash = super.startFlash(maxRecordBytes, scheduler, recovery, listener);
    admission = flash == null ? null : flash.admission();
    Metadata kept = startMode == StartMode.COLD ? null : survey.stored();
    if (admission != null && kept != null) {
      new AdmissionFile(store)
          .restore(admission, kept.runId(), kept.cacheId() == metadata.cacheId());
    }
    return flash;
  }

  @Override
  public void carryOver(@Nullable FlashTier flash, Heir heir) throws IOException {
    carry.handOver(survey.home(), flash, heir);
  }

  @Override
  public List<GroupEnd> groupEnds() {
    return startMode == StartMode.COLD ? List.of() : survey.groupEnds();
  }

  @Override
  public void saveGroupEnd(GroupEnd end) throws IOException {
    groups.put(end);
  }

  @Override
  public void recordTime() {
    synchronized (timeLock) {
      if (timeRecord != null) {
        timeRecord.recordTime(held.clock);
      }
    }
  }

  private synchronized void end() {
    ended = true;
    mapped.ram.stopMoving();
    synchronized (timeLock) {
      timeRecord = null;
    }
  }

  @Override
  public synchronized ShutdownStatus save(boolean flushed, @Nullable Keeper copies) {
    recordTime();
    end();
    boolean ramInPlace = mapped.ramClaim.isInPlace();
    try {
      if (!survey.directoryClaim().isInPlace()) {
        if (ramInPlace) {
          Files.deleteIfExists(survey.memory().index().path);
          survey.memory().ram().discard();
        }
        LOG.log(
            Level.WARNING,
            subject() + " was not saved: " + store.directory + " was deleted or moved");
        return ShutdownStatus.FILE_DELETED;
      }
      if (!flushed) {
        throw new IOException("the flash device did not finish its writes");
      }
      FlashHome home = survey.home();
      if (home != null && !home.isInPlace()) {
        throw new IOException("its flash path was deleted or replaced");
      }
      if (admission != null) {
        new AdmissionFile(store).save(admission, metadata.runId());
      }
      Metadata last = metadata.withSaved(saveState());
      // The saved index keeps them for a start without this RAM tier, but a warm one must not.
      if (copies != null) {
        copies.dropUnnotedCopies();
      }
      SharedFile.seal(mapped.ramClaim, last.seal());
      store.write(last);
      if (!ramInPlace || (mapped.index != null && !mapped.index.isInPlace())) {
        throw new IOException(
            "its shared memory was deleted, so the next start keeps "
                + (ramInPlace ? "the tiers only by copying" : "only the flash tier"));
      }
      return ShutdownStatus.SUCCESS;
    } catch (IOException | UncheckedIOException failure) {
      LOG.log(Level.WARNING, subject() + " could not be saved: " + failure);
      return ShutdownStatus.FAILED_WRITE;
    }
  }

  private Metadata.Saved saveState() throws IOException {
    ByteArrayOutputStream ramState = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(ramState);
    ram().save(out);
    ram().saveShares(out);
    if (survey.bootId().isEmpty()) {
      // No later start could tell that the machine had restarted, and lost pages of these files.
      mapped.ram.force();
      if (mapped.index != null) {
        mapped.index.force();
      }
    }
    List<ByteBuffer> ranges = mapped.index == null ? List.of() : mapped.index.ranges();
    return new Metadata.Saved(
        ramState.toByteArray(),
        ranges.stream().mapToLong(ByteBuffer::capacity).sum(),
        ranges.isEmpty() ? 0 : store.saveIndex(ranges),
        ram().items(),
        held.index == null ? 0 : held.index.entries(),
        groups.save(),
        held.clock.lead(),
        held.clock.latest());
  }

  @Override
  public synchronized void close() {
    end();
    super.close();
  }

  private String subject() {
    return "Cache " + held.config.name();
  }
}
