package io.spillcache.internal.hybrid;

import io.spillcache.ReadHandle;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.Item;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/**
 * One {@code forEach}. It goes through the hashes in order, a slice at a time: at most one RAM
 * index page and one flash partition. Both tiers of a slice are listed in one visit to its section,
 * so no key slips between them, and each is then visited wherever it has gone since.
 */
final class Walk {
  private static final int MAX_READS_AHEAD = 32;
  private static final int MAX_BYTES_AHEAD = 1 << 20;

  private final Parts parts;
  private final Lookups lookups;
  private final Consumer<ReadHandle> visitor;
  private final Set<ByteBuffer> seen = new HashSet<>();
  private final ArrayDeque<byte[]> ramKeys = new ArrayDeque<>();
  private final ArrayDeque<Long> flashHashes = new ArrayDeque<>();

  /** The slice's bounds, inclusive and unsigned. */
  private long first;

  private long last = -1;

  Walk(Parts parts, Lookups lookups, Consumer<ReadHandle> visitor) {
    this.parts = parts;
    this.lookups = lookups;
    this.visitor = Objects.requireNonNull(visitor, "visitor is null");
  }

  void run() {
    do {
      first = last + 1;
      seen.clear();
      listSlice();
      while (!ramKeys.isEmpty() || !flashHashes.isEmpty()) {
        while (!ramKeys.isEmpty()) {
          visitInRam(ramKeys.remove());
        }
        visitOnFlash();
      }
    } while (last != -1);
  }

  private void listSlice() {
    Section section = parts.section(first);
    section.enter();
    try {
      last = parts.ram.lastHashAround(first);
      if (parts.flash != null) {
        last = earlier(last, parts.flash.index().lastHashAround(first));
        long unknown = parts.flash.index().unknownBits();
        parts.flash.forEachAround(
            first,
            hash -> {
              if (within(hash, first & ~unknown, last)) {
                flashHashes.add(later(hash, first));
              }
            });
      }
      listRam(section, first, last);
    } finally {
      section.leave();
    }
  }

  /** Lists again the keys that the flash index cannot tell from a hash whose item has moved. */
  private void listAgain(long hash) {
    FlashTier flash = parts.flash;
    if (flash == null) {
      return;
    }
    long from = later(first, hash & ~flash.index().unknownBits());
    Section section = parts.section(first);
    section.enter();
    try {
      listRam(section, from, earlier(last, hash | flash.index().unknownBits()));
      if (flash.lookup(hash) != 0) {
        flashHashes.add(from);
      }
    } finally {
      section.leave();
    }
  }

  private void listRam(Section section, long from, long to) {
    long pageEnd = from - 1;
    do {
      long pageStart = pageEnd + 1;
      pageEnd = earlier(to, parts.ram.lastHashAround(pageStart));
      for (int item : section.shard.itemsAround(pageStart)) {
        if (within(section.shard.hashOf(item), from, to) && !section.hasExpired(item)) {
          ramKeys.add(Item.key(section.memory, item));
        }
      }
    } while (pageEnd != to);
  }

  private void visitInRam(byte[] key) {
    if (seen.contains(ByteBuffer.wrap(key))) {
      return;
    }
    try (ReadHandle handle = lookups.find(key, /* useFlash= */ false, /* counted= */ false)) {
      if (handle.isPresent()) {
        seen.add(ByteBuffer.wrap(key));
        visitor.accept(handle);
      } else {
        listAgain(parts.hash(key));
      }
    }
  }

  private void visitOnFlash() {
    List<Lookup> probes = new ArrayList<>();
    for (long bytes = 0;
        !flashHashes.isEmpty() && probes.size() < MAX_READS_AHEAD && bytes < MAX_BYTES_AHEAD; ) {
      long hash = flashHashes.remove();
      bytes += Ref.readBytes(entryOf(hash));
      probes.add(lookups.probe(hash, false));
    }
    for (Lookup probe : probes) {
      ItemCopy copy = probe.await().copy;
      // Checked now, since the visitor may have changed the item after it was read ahead.
      if (probe.ref == 0 || !Ref.same(entryOf(probe.hash), probe.ref)) {
        listAgain(probe.hash);
      } else if (copy != null
          && (copy.expiry == 0 || copy.expiry > parts.now())
          && within(parts.hash(copy.key()), first, last)
          && seen.add(ByteBuffer.wrap(copy.key()))) {
        try (ReadHandle handle = new CopyHandle(parts, copy, probe.ref)) {
          visitor.accept(handle);
        }
      }
    }
  }

  private long entryOf(long hash) {
    Section section = parts.section(hash);
    section.enter();
    try {
      return Objects.requireNonNull(parts.flash).lookup(hash);
    } finally {
      section.leave();
    }
  }

  private static boolean within(long hash, long from, long to) {
    return Long.compareUnsigned(hash - from, to - from) <= 0;
  }

  private static long earlier(long a, long b) {
    return Long.compareUnsigned(a, b) < 0 ? a : b;
  }

  private static long later(long a, long b) {
    return Long.compareUnsigned(a, b) < 0 ? b : a;
  }
}
