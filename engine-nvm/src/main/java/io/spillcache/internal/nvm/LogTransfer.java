package io.spillcache.internal.nvm;

import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Copies the live records of a {@link FormerLog} into a new flash tier. If they cannot all fit, a
 * first reading weighs them: those that were hit come first, and then the newest.
 *
 * <p>Files are read from their start to their end, whatever the records' age, so that a new log in
 * the same files never overtakes the reading.
 */
public final class LogTransfer {
  /** What the transfer asks of the cache. */
  public interface Judge {
    /** Whether a record's item is still wanted. */
    boolean isLive(ItemParts item, long position);

    /** Hears of a record that is not copied. */
    void leftBehind(ItemParts item, long position);

    /** Hears how many entries have been dealt with, of how many. */
    void progress(long done, long total);
  }

  private interface Records {
    void accept(long ref, ItemParts item) throws IOException;
  }

  private static final int WINDOW_BYTES = 1 << 20;
  private static final int ENTRIES_AT_ONCE = 1 << 20;
  private static final int MAX_SWEEPS = 128;
  private static final int AGES = 256;
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final FormerLog log;
  private final FlashIndex index;
  private final RecordLayout layout;
  private final MemorySource scratch;
  private final boolean skipCopies;
  private final long tail;
  private final long end;

  private Memory window;
  private long windowStart;
  private long windowEnd;
  private long done;
  private long total;

  /** {@code skipCopies} leaves out the records whose items come over with the RAM tier. */
  public LogTransfer(
      FormerLog log, FlashIndex index, long logId, MemorySource scratch, boolean skipCopies)
      throws IOException {
    this.log = log;
    this.index = index;
    this.scratch = scratch;
    this.skipCopies = skipCopies;
    layout = new RecordLayout(logId, index.geometry().regionBytes());
    tail = index.header.tail();
    end = index.header.durable();
    window = scratch.allocate(WINDOW_BYTES);
  }

  public void into(FlashTier tier, KeyHasher hasher, Judge judge) throws IOException {
    LogGeometry geometry = tier.index.geometry();
    long room = geometry.span() - geometry.reserveBytes() - 2 * geometry.regionBytes();
    long padding = Math.max(0, geometry.alignment() - index.geometry().alignment());
    boolean allFit = end - tail + index.entries() * padding <= room;
    total = (allFit ? 1 : 2) * index.entries();

    long[] allowed = new long[2 * AGES];
    if (!allFit) {
      read(judge, false, (ref, item) -> allowed[rankOf(ref)] += bytesIn(tier, item));
      for (int rank = allowed.length - 1; rank >= 0; rank--) {
        allowed[rank] = Math.min(allowed[rank], room);
        room -= allowed[rank];
      }
    }
    Keeper keeper = new Keeper(tier);
    read(
        judge,
        true,
        (ref, item) -> {
          allowed[rankOf(ref)] -= bytesIn(tier, item);
          boolean fits = allFit || allowed[rankOf(ref)] >= 0;
          if (!fits || !write(keeper, hasher.hash(item.key(), item.keyLength), item, ref)) {
            judge.leftBehind(item, Ref.position(ref));
          }
        });
  }

  private static boolean write(Keeper keeper, long hash, ItemParts item, long ref)
      throws IOException {
    Spill spill = keeper.keep(hash, item, isHot(ref), PATIENCE_NANOS);
    if (spill == Spill.NO_ROOM || spill == Spill.OUT_OF_SERVICE) {
      throw new IOException("the flash device takes no more writes");
    }
    return spill == Spill.WRITTEN;
  }

  private static int bytesIn(FlashTier tier, ItemParts item) {
    int bytes = tier.index.geometry().aligned(RecordLayout.bytes(item));
    return bytes > tier.maxRecordBytes() ? 0 : bytes;
  }

  private static boolean isHot(long ref) {
    return Ref.wasHit(ref) || Ref.isInRam(ref);
  }

  private int rankOf(long ref) {
    return (isHot(ref) ? AGES : 0) + (int) ((Ref.position(ref) - tail) * AGES / (end - tail));
  }

  private void read(Judge judge, boolean last, Records records) throws IOException {
    long lap = log.spec.rocksDb() ? tail : Math.max(tail, end - end % index.geometry().span());
    long sweeps = Math.min(MAX_SWEEPS, index.entries() / ENTRIES_AT_ONCE + 1);
    long step = ((end - tail) / sweeps + Device.BLOCK) & -Device.BLOCK;
    for (long[] range : new long[][] {{lap, end}, {tail, lap}}) {
      for (long from = range[0]; from < range[1]; from += step) {
        for (long ref : entriesBetween(from, Math.min(range[1], from + step))) {
          ItemParts item = skipCopies && Ref.isInRam(ref) ? null : recordAt(ref, last);
          if (item != null && judge.isLive(item, Ref.position(ref))) {
            records.accept(ref, item);
          } else if (item != null && last) {
            judge.leftBehind(item, Ref.position(ref));
          }
          judge.progress(++done, total);
        }
      }
    }
  }

  /** In the order of their positions. */
  private long[] entriesBetween(long from, long to) {
    LongStream.Builder refs = LongStream.builder();
    for (int number = 0; number < index.partitions(); number++) {
      try (Partition partition = index.lockNumber(number)) {
        partition.forEachBelow(
            to,
            (hash, ref) -> {
              if (Ref.position(ref) >= from) {
                refs.add(ref);
              }
            });
      }
    }
    return refs.build().sorted().toArray();
  }

  private @Nullable ItemParts recordAt(long ref, boolean last) throws IOException {
    long start = Ref.readStart(ref);
    long span = index.geometry().span();
    long limit = Math.min(end, start - start % span + span);
    long wanted = Math.min(limit, start + Ref.readBytes(ref));
    if (start < windowStart || wanted > windowEnd) {
      windowStart = start;
      windowEnd = Math.max(wanted, Math.min(limit, start + WINDOW_BYTES));
      int bytes = (int) (windowEnd - start);
      if (bytes > window.size()) {
        window = scratch.allocate(Math.max(bytes, Math.min(1 << 29, window.size()) * 2));
      }
      if (last) {
        log.discardBefore(start);
      }
      log.read(start, window, bytes);
    }
    long position = Ref.position(ref);
    return layout.read(
        window, (int) (position - windowStart), (int) (windowEnd - position), position);
  }
}
