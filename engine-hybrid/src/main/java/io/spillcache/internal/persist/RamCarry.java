package io.spillcache.internal.persist;

import io.spillcache.internal.api.RamItems;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.RecordSpool;
import io.spillcache.internal.ram.HeatOrder;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The items of a RAM tier that cannot be used where it lies. They wait on disk, coldest first, so
 * that shared memory never has to hold the old tier and the new.
 */
final class RamCarry implements Closeable {
  /** What an item takes in the spool beyond its block, at most. */
  private static final int SPOOL_OVERHEAD = 8;

  private final Holdings held;
  private final MemorySource scratch;
  private @Nullable RecordSpool spool;

  private RamCarry(Holdings held) {
    this.held = held;
    scratch = MemorySource.scratch(held.config.nativeAccess(), false);
  }

  /** The RAM file as a clean shutdown left it, or null. That of a copy's original is not its. */
  static @Nullable SharedFile find(
      MetadataStore store, Metadata stored, UserPrincipal owner, String bootId) throws IOException {
    try {
      SharedMemory memory = store.formerMemory(stored, owner);
      return memory != null && memory.ram().isRamLeftBy(stored, bootId) ? memory.ram() : null;
    } catch (IllegalArgumentException | InUseException somebodyElses) {
      return null;
    }
  }

  /**
   * Puts the items aside, or says why not and returns null. It changes nothing that is stored.
   *
   * @param spareMemory the shared memory that neither the old tier nor the new one needs
   */
  static @Nullable RamCarry take(Holdings held, Survey survey, SharedFile file, long spareMemory)
      throws IOException {
    Metadata stored = Objects.requireNonNull(survey.stored());
    RamCarry carry = held.hold(new RamCarry(held));
    SharedFileMemory memory = file.map(held.config.nativeAccess());
    try {
      RamTier ram =
          new RamTier(
              RamGeometry.of(stored.shape().ramSize()),
              memory,
              held.seams.hasher(stored.hashSeed()),
              held.clock);
      Objects.requireNonNull(stored.saved()).restore(ram, stored.version());
      if (stored.version() == 1) {
        held.clock.resume(0, ram.latestCreation());
      }
      carry.fill(ram, placeFor(ram, survey, spareMemory));
      return carry;
    } catch (IOException | RuntimeException failure) {
      // Failing the start would not do: the next would meet the same full disk, or the same damage.
      carry.close();
      carry.warn(failure);
      return null;
    } finally {
      memory.release();
    }
  }

  private static Path placeFor(RamTier ram, Survey survey, long spareMemory) throws IOException {
    long bytes = ram.itemBytes() + ram.items() * SPOOL_OVERHEAD;
    Path directory = survey.store().directory;
    Path place = survey.memory().place();
    if (directory.toFile().getUsableSpace() >= bytes && !onSameFileSystem(directory, place)) {
      return directory;
    } else if (spareMemory >= bytes) {
      return place;
    }
    throw new IOException(
        "neither " + directory + " nor " + place + " has " + bytes + " bytes to spare for them");
  }

  private static boolean onSameFileSystem(Path one, Path other) {
    try {
      return Files.getFileStore(one).equals(Files.getFileStore(other));
    } catch (IOException unknown) {
      return false;
    }
  }

  private void fill(RamTier ram, Path place) throws IOException {
    RecordSpool items = new RecordSpool(place, scratch);
    spool = items;
    Progress progress = new Progress(held.config.name(), "putting its RAM tier aside");
    RamItems described = new RamItems(ram);
    long total = ram.items();
    for (HeatOrder order = new HeatOrder(ram, false, () -> true); order.next(); ) {
      items.add(described.describe(order.shard(), order.item()), order.heat());
      progress.reached(items.count(), total);
    }
    items.rewind();
  }

  /** Gives each item, with its heat, to the new tier. */
  void handOver(Heir heir) {
    RecordSpool items = Objects.requireNonNull(spool);
    Progress progress = new Progress(held.config.name(), "filling its new RAM tier");
    long total = items.count();
    held.clock.millis(); // Eviction goes by the latest reading.
    try {
      for (ItemParts item = items.next(); item != null; item = items.next()) {
        heir.takeIntoRam(item, items.mark());
        progress.reached(total - items.count(), total);
      }
    } catch (IOException failure) {
      warn(failure);
    }
  }

  private void warn(Exception failure) {
    System.getLogger("io.spillcache")
        .log(
            Level.WARNING,
            "Cache " + held.config.name() + " cannot carry its items in RAM over: " + failure);
  }

  @Override
  public void close() throws IOException {
    scratch.release();
    if (spool != null) {
      spool.close();
    }
  }
}
