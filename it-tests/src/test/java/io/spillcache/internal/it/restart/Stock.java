package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/**
 * Contents that use every stored field, in each tier. The format fixtures hold them, so they must
 * not change.
 */
final class Stock {
  static final InstantSource CLOCK = InstantSource.fixed(Instant.parse("2026-01-01T00:00:00Z"));

  private static final int PLAIN = 900;
  private static final int REMOVED = 3;
  private static final int REPLACED = 4;
  private static final long POOL_BYTES = 100_000;
  private static final long OBJECT = 0x0102030405060708L;

  /** What {@link #putSpecial} adds to a tier. */
  private static final int SPECIAL = 3;

  static final int ITEMS = PLAIN - 1 + 2 * SPECIAL;

  private static final Duration TTL = Duration.ofMillis(86_400_123);

  private Stock() {}

  static void fill(HybridCache cache) {
    Pool pool = cache.addPool("sessions", POOL_BYTES);
    putSpecial(cache, pool, "flash");
    for (int item = 0; item < PLAIN; item++) {
      (item % 5 == 0 ? pool : cache).put(Items.key(item), Items.value(item, 1));
    }
    cache.remove(Items.key(REMOVED));
    Items.put(cache, REPLACED, REPLACED + 1, 2);
    Items.hits(cache, 1, 3, 1); // Into both tiers.
    putSpecial(cache, pool, "ram");
  }

  private static ObjectCache<String, Long> objects(HybridCache cache) {
    return ObjectCache.of(cache, "objects", Codecs.strings(), Codecs.longs());
  }

  private static void putSpecial(HybridCache cache, Pool pool, String tier) {
    cache.put(tier + ":empty", new byte[0]);
    objects(cache).put(tier, OBJECT);
    try (WriteHandle parent = pool.allocate(tier + ":chain", Items.value(1, 7).length, TTL)) {
      parent.memory().put(Items.value(1, 7));
      for (int link = 2; link <= 3; link++) {
        try (WriteHandle child = cache.allocateChainedItem(parent, Items.value(link, 7).length)) {
          child.memory().put(Items.value(link, 7));
          cache.addChainedItem(parent, child);
        }
      }
      cache.insertOrReplace(parent);
    }
  }

  static void assertBothTiers(HybridCache cache) {
    assertThat(cache.stats().items()).isEqualTo(ITEMS);
    ((Engine) cache).checkInvariants();
    assertSpecial(cache, "ram");
    assertSpecial(cache, "flash");
    assertThat(plainHits(cache)).isEqualTo(PLAIN - 1);
    assertThat(Items.versionIn(cache, REPLACED)).isEqualTo(2);
  }

  /** Expects all that was on flash, which is {@code items} in number, and nothing else. */
  static void assertFlashOnly(HybridCache cache, long items) {
    assertThat(cache.stats().ramItems()).isZero();
    assertThat(cache.stats().nvmItems()).isEqualTo(items).isGreaterThan(200);
    ((Engine) cache).checkInvariants();
    assertThat(cache.get("ram:chain")).isNull();
    assertSpecial(cache, "flash");
    assertThat(plainHits(cache)).isEqualTo(items - SPECIAL);
  }

  /**
   * Expects so many items, in whichever tier. The pool may have lost its oldest for lack of flash.
   */
  static void assertKept(HybridCache cache, long items) {
    assertThat(cache.stats().items()).isEqualTo(items).isGreaterThan(700);
    ((Engine) cache).checkInvariants();
    assertSpecialAnywhere(cache, "ram");
    if (items == ITEMS) {
      assertSpecialAnywhere(cache, "flash");
    }
    assertThat(plainHits(cache)).isGreaterThanOrEqualTo((int) items - 2 * SPECIAL);
  }

  private static int plainHits(HybridCache cache) {
    assertThat(cache.get(Items.key(REMOVED))).isNull();
    return Items.hits(cache, 0, REPLACED, 1)
        + Items.hits(cache, REPLACED, REPLACED + 1, 2)
        + Items.hits(cache, REPLACED + 1, PLAIN, 1);
  }

  private static void assertSpecial(HybridCache cache, String tier) {
    try (ReadHandle chain = cache.find(tier + ":chain")) {
      assertThat(chain.wentToNvm()).isEqualTo(tier.equals("flash"));
    }
    assertSpecialAnywhere(cache, tier);
  }

  private static void assertSpecialAnywhere(HybridCache cache, String tier) {
    Pool pool = cache.pool("sessions");
    assertThat(pool.size()).isEqualTo(POOL_BYTES);

    try (ReadHandle chain = cache.find(tier + ":chain")) {
      assertThat(chain.memory()).isEqualTo(ByteBuffer.wrap(Items.value(1, 7)));
      assertThat(chain.chainedItems())
          .containsExactly(ByteBuffer.wrap(Items.value(3, 7)), ByteBuffer.wrap(Items.value(2, 7)));
      assertThat(chain.creationTime()).isEqualTo(CLOCK.instant());
      assertThat(chain.expiryTime()).contains(CLOCK.instant().plus(TTL));
    }
    assertThat(cache.get(tier + ":empty")).isEmpty();
    assertThat(objects(cache).getIfPresent(tier)).isEqualTo(OBJECT);
    assertThat(pool.stats().items()).as("items of the pool in RAM").isPositive();
  }
}
