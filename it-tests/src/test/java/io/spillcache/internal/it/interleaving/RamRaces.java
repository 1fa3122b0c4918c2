package io.spillcache.internal.it.interleaving;

import io.spillcache.CacheConfig;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.it.history.Values;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The lookups that take no lock, against each way in which an item or its slot can change. */
final class RamRaces {
  private static final int SIZE = 40;

  private RamRaces() {}

  /** A copy against an overwrite in place, and then against another key's use of the block. */
  static final class CopyAgainstReuse extends Race {
    CopyAgainstReuse() {
      start(CacheConfig.builder());
      cache.put(KEY, Values.of(1, SIZE));
    }

    @Override
    void first() {
      byte[] into = new byte[SIZE];
      require(cache.get(KEY, into) < 0 || idOf(into) <= 2, "another key's value");
    }

    @Override
    void second() {
      cache.put(KEY, Values.of(2, SIZE));
      cache.remove(KEY);
      cache.put(new byte[] {'o'}, Values.of(3, SIZE));
    }
  }

  /** A lookup that keeps its handle, and with it a buffer that must stay the item's. */
  abstract static class Pinning extends Race {
    private ReadHandle handle;
    private @Nullable ByteBuffer memory;

    @Override
    void first() {
      handle = cache.peek(KEY);
      memory = handle.isPresent() ? handle.memory() : null;
    }

    @Override
    void afterwards() {
      if (memory != null) {
        require(Values.idOf(memory) == 1, "a pinned item's memory was reused");
        require(idOf(cache.get(KEY)) == 1, "a pinned item was evicted");
      }
      handle.close();
    }
  }

  /** The pool has room for one item. */
  static final class PinAgainstEviction extends Pinning {
    private final Pool pool;

    PinAgainstEviction() {
      start(CacheConfig.builder());
      pool = cache.addPool("one item", 3 * SIZE);
      pool.put(KEY, Values.of(1, SIZE));
    }

    @Override
    void second() {
      pool.put(new byte[] {'o'}, Values.of(2, SIZE));
    }
  }

  /** The item lies between two holes that only together fit an allocation. */
  static final class PinAgainstMove extends Pinning {
    private static final int HOLE = 60_000;

    private final List<WriteHandle> pinned = new ArrayList<>();

    PinAgainstMove() {
      start(CacheConfig.builder());
      WriteHandle before = cache.allocate("hole", HOLE);
      cache.put(KEY, Values.of(1, SIZE));
      WriteHandle after = cache.allocate("hole", HOLE);
      while (pinned.size() < 15) {
        pinned.add(cache.allocate("rest", HOLE));
      }
      before.close();
      after.close();
    }

    @Override
    void second() {
      pinned.add(cache.allocate("large", HOLE + 1000));
    }

    @Override
    void afterwards() {
      require(idOf(cache.get(KEY)) == 1, "a moved item was lost");
      super.afterwards();
      pinned.forEach(WriteHandle::close);
    }
  }

  /** The next insertion splits the only index page, and the key goes to the new one. */
  static final class LookupsAgainstIndexGrowth extends Race {
    private static final int SPLIT_AT = 616;

    private final long indexBytes;

    LookupsAgainstIndexGrowth() {
      start(CacheConfig.builder());
      cache.put(KEY, Values.of(1, SIZE));
      for (int key = 1; key < SPLIT_AT; key++) {
        cache.put(new byte[] {(byte) key, (byte) (key >> 8)}, new byte[0]);
      }
      indexBytes = cache.stats().ramIndexBytes();
    }

    @Override
    public KeyHasher hasher(long seed) {
      Wyhash hasher = new Wyhash(seed);
      return (key, length) -> length == KEY.length ? -1 : hasher.hash(key, length);
    }

    @Override
    void first() {
      require(cache.get(KEY, new byte[SIZE]) == SIZE, "a copy missed during a split");
      try (ReadHandle handle = cache.peek(KEY)) {
        require(idOf(handle) == 1, "a pin missed during a split");
      }
    }

    @Override
    void second() {
      cache.put("one more", new byte[0]);
    }

    @Override
    void afterwards() {
      require(cache.stats().ramIndexBytes() > indexBytes, "the index did not grow");
    }
  }

  /** Of the last unpin and the unlink, exactly one must end the item. */
  static final class CloseAgainstRemove extends Race {
    private final AtomicInteger callbacks = new AtomicInteger();
    private final ReadHandle handle;

    CloseAgainstRemove() {
      start(CacheConfig.builder().removeCallback(item -> callbacks.incrementAndGet()));
      cache.put(KEY, Values.of(1, SIZE));
      handle = cache.find(KEY);
    }

    @Override
    void first() {
      handle.close();
    }

    @Override
    void second() {
      cache.remove(KEY);
    }

    @Override
    void afterwards() {
      require(callbacks.get() == 1, "not exactly one callback");
    }
  }

  /** A fault of the test's own, on two plain off-heap accesses, which Lincheck must find. */
  static final class LostUpdate extends Race {
    private final Memory memory = Memory.direct(Long.BYTES);

    LostUpdate() {
      start(CacheConfig.builder());
    }

    @Override
    void first() {
      memory.putInt(0, memory.getInt(0) + 1);
    }

    @Override
    void second() {
      first();
    }

    @Override
    void afterwards() {
      require(memory.getInt(0) == 2, "an update was lost");
    }
  }
}
