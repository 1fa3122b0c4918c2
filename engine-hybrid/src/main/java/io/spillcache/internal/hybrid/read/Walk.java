package io.spillcache.internal.hybrid.read;

import io.spillcache.ReadHandle;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.handle.Handles;
import io.spillcache.internal.hybrid.read.LogScan.Finding;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.Item;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One {@code forEach}. It lists the hashes in order, a slice at a time: at most one RAM index page
 * and one flash partition. Both tiers of a slice are listed in one visit to its section, so no key
 * slips between them. What is in RAM is visited at once, and what is on flash later, in the log's
 * order.
 *
 * <p>An item that has moved since it was listed is chased by its <i>bucket</i>: the hashes that the
 * flash index cannot tell apart. The keys visited in a bucket are kept while it may be met again.
 */
public final class Walk {
  private static final int READ_ATTEMPTS = 3;

  private final Sections sections;
  private final Reads reads;
  private final Fills fills;
  private final Handles handles;
  private final @Nullable FlashTier flash;
  private final byte[] prefix;
  private final Consumer<ReadHandle> visitor;

  private final long unknownBits;
  private final LogScan scan;
  private final Map<Long, Set<ByteBuffer>> seenInSlice = new HashMap<>();
  private final Map<Long, Set<ByteBuffer>> seenForScan = new HashMap<>();

  private long unreadItems;

  /** A walk over the keys that begin with {@code prefix}. */
  public Walk(
      Sections sections,
      Reads reads,
      Fills fills,
      Handles handles,
      @Nullable FlashTier flash,
      byte[] prefix,
      Consumer<ReadHandle> visitor) {
    this.sections = sections;
    this.reads = reads;
    this.fills = fills;
    this.handles = handles;
    this.flash = flash;
    this.prefix = prefix;
    this.visitor = Objects.requireNonNull(visitor, "visitor is null");
    unknownBits = flash == null ? 0 : flash.index().unknownBits();
    scan = new LogScan(fills, this::wants);
  }

  private boolean wants(ItemParts item, long position) {
    return hasPrefix(item.memory, item.keyOffset, item.keyLength);
  }

  private boolean hasPrefix(Memory memory, int keyOffset, int keyLength) {
    return keyLength >= prefix.length && memory.matches(keyOffset, prefix);
  }

  public void run() {
    long last = -1;
    do {
      last = visitSlice(last + 1);
      if (scan.isFull() || (last == -1 && scan.size() > 0)) {
        scan.run(this::visitScanned);
      }
    } while (last != -1);
    if (unreadItems > 0 && !Objects.requireNonNull(flash).health().isFailed()) {
      // In silence, a visitor that removes items would leave stale ones behind.
      throw new UncheckedIOException(
          new IOException(
              "the device fails or hangs, so "
                  + unreadItems
                  + " items on flash were not visited; they are still in the cache"));
    }
  }

  /** Returns the slice's last hash. */
  private long visitSlice(long first) {
    int scanned = scan.size();
    List<byte[]> keys;
    long last;
    Section section = enter(first);
    try {
      last = section.shard.lastHashAround(first);
      if (flash != null) {
        long lastOnFlash = flash.index().lastHashAround(first);
        last = Long.compareUnsigned(last, lastOnFlash) < 0 ? last : lastOnFlash;
        flash.forEachBetween(first, last, scan::add);
      }
      keys = listRam(section, first, last);
    } finally {
      section.leave();
    }
    for (byte[] key : keys) {
      long bucket = sections.hash(key) & ~unknownBits;
      Set<ByteBuffer> seen = seenInSlice.computeIfAbsent(bucket, absent -> new HashSet<>(2));
      if (!visitInRam(key, seen) && flash != null) {
        chase(bucket, seen);
      }
    }
    for (int entry = scanned; entry < scan.size() && !seenInSlice.isEmpty(); entry++) {
      Set<ByteBuffer> seen = seenInSlice.get(scan.hash(entry));
      if (seen != null) {
        seenForScan.put(scan.hash(entry), seen);
      }
    }
    seenInSlice.clear();
    return last;
  }

  private Section enter(long hash) {
    Headroom.toBegin();
    var unused = fills.clock.millis();
    Section section = sections.of(hash);
    section.enter();
    return section;
  }

  /** The range lies within one index page, as a bucket does. */
  private List<byte[]> listRam(Section section, long first, long last) {
    List<byte[]> keys = new ArrayList<>();
    Memory memory = section.memory;
    for (int item : section.shard.itemsAround(first)) {
      if (hasPrefix(memory, item + Item.HEADER_BYTES, Item.keyLength(memory, item))
          && Long.compareUnsigned(section.shard.hashOf(item) - first, last - first) <= 0
          && section.isLive(item)) {
        keys.add(Item.key(memory, item));
      }
    }
    return keys;
  }

  /** Tells whether the key has now been visited. */
  private boolean visitInRam(byte[] key, Set<ByteBuffer> seen) {
    if (seen.contains(ByteBuffer.wrap(key))) {
      return true;
    }
    try (ReadHandle handle = reads.findInRam(key, /* counted= */ false)) {
      if (!handle.isPresent()) {
        return false;
      }
      seen.add(ByteBuffer.wrap(key));
      visitor.accept(handle);
      return true;
    }
  }

  private void visitScanned(long bucket, long ref, Finding finding, @Nullable ItemCopy item) {
    Set<ByteBuffer> seen = seenForScan.isEmpty() ? null : seenForScan.remove(bucket);
    seen = seen != null ? seen : new HashSet<>(2);
    if (!visitRecord(bucket, ref, finding, item, seen)) {
      chase(bucket, seen);
    }
  }

  /** Visits what a bucket holds now, until it has seen all that was there at one moment. */
  private void chase(long bucket, Set<ByteBuffer> seen) {
    boolean[] settled = {false};
    int[] failures = {0};
    while (!settled[0]) {
      LogScan one = new LogScan(fills, this::wants);
      List<byte[]> keys;
      Section section = enter(bucket);
      try {
        keys = listRam(section, bucket, bucket | unknownBits);
        long ref = section.findOnFlash(bucket);
        if (ref != 0) {
          one.add(bucket, ref);
        }
      } finally {
        section.leave();
      }
      settled[0] = true;
      for (byte[] key : keys) {
        settled[0] &= visitInRam(key, seen);
      }
      one.run(
          (hash, ref, finding, item) -> {
            if (finding == Finding.UNREAD && ++failures[0] >= READ_ATTEMPTS) {
              unreadItems++;
            } else {
              settled[0] &= visitRecord(hash, ref, finding, item, seen);
            }
          });
    }
  }

  /** Tells whether that settles the entry. If not it has changed, or should be read again. */
  private boolean visitRecord(
      long hash, long ref, Finding finding, @Nullable ItemCopy item, Set<ByteBuffer> seen) {
    if (finding == Finding.DOUBTFUL || finding == Finding.UNREAD) {
      return false;
    } else if (finding == Finding.UNWANTED) {
      return true; // Whatever has its entry now was listed elsewhere, or is new.
    }
    // Checked now, since the visitor may have changed the item after it was read ahead.
    Section section = enter(hash);
    try {
      if (!Ref.same(section.findOnFlash(hash), ref)) {
        return false;
      } else if (item == null) {
        Objects.requireNonNull(flash).discardDamaged(hash, ref);
        return true;
      } else if (item.expiredAt(fills.clock.latest())) {
        section.endDeadRecord(hash, ref, item);
        return true;
      }
    } finally {
      section.leave();
    }
    if (!fills.groups.isDead(item.sharedKey(), item.created, Ref.position(ref))
        && seen.add(ByteBuffer.wrap(item.sharedKey()))) {
      try (ReadHandle handle = handles.copy(item, ref)) {
        visitor.accept(handle);
      }
    }
    return true;
  }
}
