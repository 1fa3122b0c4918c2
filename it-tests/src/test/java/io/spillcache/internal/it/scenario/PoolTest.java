package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.tuple;

import io.spillcache.Allocator;
import io.spillcache.Pool;
import io.spillcache.WriteHandle;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class PoolTest extends Scenario {
  /** Four shards. */
  private static final int RAM = 16 * MIB;

  private static void fill(Allocator pool, String prefix, int bytes, int size) {
    byte[] value = new byte[size];
    for (int i = 0; i < bytes / size; i++) {
      assertThat(pool.put(prefix + i, value)).isTrue();
    }
  }

  @InRam
  void onePoolsChurnEvictsNothingFromAPoolWithinItsBudget(Setup setup) {
    config.ramSize(RAM);
    start(setup);
    fill(cache, "before", 2 * RAM, 3000);
    Pool quiet = cache.addPool("quiet", 4 * MIB);
    Pool busy = cache.addPool("busy", 4 * MIB);
    fill(quiet, "quiet", 3 * MIB, 2 * KIB);

    inParallel(
        2,
        thread -> {
          for (int size : new int[] {200, 64 * KIB, 3000}) {
            fill(thread == 0 ? busy : cache, thread + "/" + size + "/", RAM, size);
          }
        });

    assertThat(quiet.stats().items()).isEqualTo(1536);
    assertThat(quiet.stats().evictions()).isZero();
    assertThat(busy.stats().usedBytes()).isBetween(busy.size() * 9 / 10, busy.size() + 3100);
  }

  @InRam
  void aPoolCanFillItsBudgetBesideAFullDefaultPool(Setup setup) {
    config.ramSize(RAM);
    start(setup);
    Pool pool = cache.addPool("late", 4 * MIB);
    fill(cache, "default", 2 * RAM, 16 * KIB);
    fill(pool, "late", 8 * MIB, 16 * KIB);
    assertThat(pool.stats().usedBytes()).isBetween(pool.size() * 9 / 10, pool.size());
  }

  @InRam
  void anItemLargerThanItsPoolsShareOfAShardEvictsNothingOfOtherPools(Setup setup) {
    config.ramSize(RAM);
    start(setup);
    Pool pool = cache.addPool("small", MIB + KIB);
    fill(cache, "default", 2 * RAM, KIB);
    long others = cache.stats().items();

    assertThat(pool.put("k", value("k", 1, MIB))).isTrue();

    assertThat(version("k")).isEqualTo(1);
    assertThat(cache.stats().items()).isEqualTo(others + 1);
    assertThat(cache.stats().overflowBytes()).isEqualTo(MIB);
    assertThat(pool.put("k", new byte[MIB / 8])).isTrue();
    assertThat(cache.stats().overflowBytes()).isZero();
  }

  @OnFlash
  void shrinkingSpillsAndItemsReturnToTheirOwnPool(Setup setup) {
    config.ramSize(RAM);
    start(setup);
    Pool pool = cache.addPool("images", 2 * MIB);
    for (int i = 0; i < 200; i++) {
      pool.put("k" + i, value("k" + i, 1, 8 * KIB));
    }
    pool.resize(100 * KIB);
    assertThat(pool.stats().items()).isEqualTo(12);

    assertThat(countLoaded("k", 200)).isEqualTo(200);
    assertThat(pool.stats().usedBytes()).isLessThanOrEqualTo(100 * KIB);
    pool.resize(2 * MIB);
    assertThat(countLoaded("k", 200)).isEqualTo(200);
    assertThat(pool.stats().items()).isEqualTo(200);
    assertThat(cache.pool(Pool.DEFAULT).stats().items()).isZero();
  }

  @InRam
  void poolsShareOneKeySpace(Setup setup) {
    start(setup);
    Pool pool = cache.addPool("images", 100 * KIB);
    put("k", 1, 100);
    try (WriteHandle item = pool.allocate("k", 100)) {
      assertThat(cache.insert(item)).isFalse();
    }
    pool.put("k", value("k", 2, 100));

    assertThat(version("k")).isEqualTo(2);
    assertThat(cache.pools())
        .map(Pool::name, each -> each.stats().items())
        .containsExactly(tuple("default", 0L), tuple("images", 1L));
  }

  @Test
  void anImpossiblePoolIsAClearErrorAndChangesNothing() {
    start(Setup.RAM);
    Pool pool = cache.addPool("a", 600_000);
    Pool tiny = cache.addPool("tiny", 1000);
    Map.<String, ThrowingCallable>of(
            "\"a\" exists already", () -> cache.addPool("a", 1),
            "\"default\" exists already", () -> cache.addPool("default", 1),
            "600000 bytes, but must have from 1 to the 447576", () -> cache.addPool("b", 600_000),
            "would have 0 bytes", () -> cache.addPool("b", 0),
            "would have 1048576 bytes", () -> pool.resize(MIB),
            "default pool cannot be resized", () -> cache.pool("default").resize(1),
            "no pool \"b\", only [default, a, tiny]", () -> cache.pool("b"),
            "must fit the 1000 bytes of pool \"tiny\"", () -> tiny.allocate("k", 1000))
        .forEach(
            (words, call) ->
                assertThatIllegalArgumentException().isThrownBy(call).withMessageContaining(words));
    assertThat(cache.pools()).hasSize(3);
    assertThat(pool.size()).isEqualTo(600_000);
  }
}
