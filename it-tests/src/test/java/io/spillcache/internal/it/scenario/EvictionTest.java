package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Pool;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The RAM queues' shares follow the lookups. A MiB holds about 1,800 of these items. */
class EvictionTest extends Scenario {
  private static final byte[] VALUE = new byte[500];

  @ParameterizedTest
  @EnumSource
  void abandonedItemsMakeWayForThoseThatAreReadOnceLater(Way way) {
    start(Setup.RAM);
    for (int i = 0; i < 3 * 1700; i++) {
      cache.put("old" + i % 1700, VALUE);
    }
    int lateMisses = 0;
    for (int i = 0; i < 20_000; i++) {
      cache.put("new" + i, VALUE);
      lateMisses += !way.hits(cache, "new" + (i - 700)) && i > 15_000 ? 1 : 0;
    }
    assertThat(lateMisses).isLessThan(50);
  }

  @Test
  void onePoolsLookupsDoNotMoveAnothersShares() {
    start(Setup.RAM);
    Pool hot = cache.addPool("hot", 400 * KIB);
    for (int i = 0; i < 3 * 500; i++) {
      hot.put("hot" + i % 500, VALUE);
    }
    for (int i = 0; i < 3 * 1000; i++) {
      cache.put("old" + i % 1000, VALUE);
    }
    int lateMisses = 0;
    for (int i = 0; i < 30_000; i++) {
      cache.put("new" + i, VALUE);
      hot.put("scan" + i, VALUE);
      lateMisses += cache.get("new" + (i - 500)) == null && i > 25_000 ? 1 : 0;
    }
    assertThat(lateMisses).isLessThan(50);
    for (int i = 0; i < 500; i++) {
      assertThat(isInRam("hot" + i)).isTrue();
    }
  }
}
