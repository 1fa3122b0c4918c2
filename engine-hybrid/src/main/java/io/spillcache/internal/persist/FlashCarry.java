package io.spillcache.internal.persist;

import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.FlashSpec;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.FormerLog;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.LogTransfer;
import io.spillcache.internal.nvm.device.DamagedException;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The items of a flash tier whose settings have changed: its old log, and its saved index. */
final class FlashCarry implements Closeable {
  private final Holdings held;
  private final FormerLog log;
  private final SharedFileMemory indexMemory;
  private final FlashIndex index;
  private final long logId;
  private final Map<ByteBuffer, GroupEnd> ends = new HashMap<>();

  private FlashCarry(Holdings held, Survey survey, Metadata stored, FormerLog log)
      throws IOException {
    this.held = held;
    this.log = log;
    logId = stored.cacheId();
    survey.groupEnds().forEach(end -> ends.put(ByteBuffer.wrap(end.prefix()), end));
    indexMemory =
        held.use(new SharedFileMemory(survey.store().savedIndex, 0, held.config.nativeAccess()));
    index =
        StoredIndex.read(
            FlashIndex::attach,
            Objects.requireNonNull(stored.shape().flash()).geometry(),
            indexMemory,
            Objects.requireNonNull(stored.saved()).indexBytes());
  }

  /** What a clean shutdown left, or null unless it is whole. It changes nothing. */
  static @Nullable FlashCarry find(Holdings held, Survey survey) throws IOException {
    MetadataStore store = survey.store();
    Metadata stored = Objects.requireNonNull(survey.stored());
    FlashSpec spec = stored.shape().movedTo(store.directory).flash();
    FlashHome home = survey.home();
    if (spec == null
        || home == null
        || !store.readIndex(
            Objects.requireNonNull(stored.saved()), OutputStream.nullOutputStream())) {
      return null;
    }
    FormerLog log =
        FormerLog.find(
            spec,
            stored::owns,
            home,
            !store.isCopy(stored),
            held.config.nativeAccess(),
            held.config.name());
    try {
      return log == null ? null : new FlashCarry(held, survey, stored, held.hold(log));
    } catch (DamagedException damaged) {
      return null;
    }
  }

  /** Comes once the metadata names the new log, and before that is opened. */
  void makeWayFor(FlashIndex successor) throws IOException {
    log.makeWayFor(successor);
  }

  /** {@code withRam} says that the items which were in RAM too come over with that tier. */
  void handOver(FlashTier tier, boolean withRam, Heir heir) {
    Progress progress = new Progress(held.config.name(), "rewriting its flash tier");
    long now = held.clock.millis();
    LogTransfer.Judge judge =
        new LogTransfer.Judge() {
          @Override
          public boolean isLive(ItemParts item, long position) {
            return !item.expiredAt(now) && !endedWithGroup(item, position);
          }

          @Override
          public void leftBehind(ItemParts item, long position) {
            heir.leftBehind(item, endedWithGroup(item, position));
          }

          @Override
          public void progress(long done, long total) {
            progress.reached(done, total);
          }
        };
    MemorySource scratch = MemorySource.scratch(held.config.nativeAccess(), false);
    try {
      new LogTransfer(log, index, logId, scratch, withRam).into(tier, held.hasher(), judge);
    } catch (IOException | RuntimeException failure) {
      System.getLogger("io.spillcache")
          .log(
              Level.WARNING,
              "Cache " + held.config.name() + " cannot carry all of flash over: " + failure);
    } finally {
      scratch.release();
    }
  }

  private boolean endedWithGroup(ItemParts item, long position) {
    if (item.keyLength < 2 || item.memory.getByte(item.keyOffset) != KeyGroup.MARK) {
      return false;
    }
    int length = 2 + Byte.toUnsignedInt(item.memory.getByte(item.keyOffset + 1));
    GroupEnd end = ends.get(item.memory.slice(item.keyOffset, Math.min(length, item.keyLength)));
    return end != null && (item.created < end.bornFrom() || position < end.logFrom());
  }

  @Override
  public void close() throws IOException {
    indexMemory.release();
    log.close();
  }
}
