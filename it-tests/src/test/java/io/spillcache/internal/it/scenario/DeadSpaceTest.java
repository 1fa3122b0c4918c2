package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheStats;
import java.time.Duration;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;

class DeadSpaceTest extends Scenario {
  private static final int KEPT = 400;
  private static final int SIZE = 4000;

  private void startWithLongLivedItems() {
    flashBytes = 8 * MIB;
    start(Setup.FILE);
    load("kept", KEPT, SIZE);
  }

  /** Writes three times the flash, at a pace that reclaim can follow on any machine. */
  private void churn(IntConsumer write) {
    for (int i = 0; i < 6000; i++) {
      write.accept(i);
      if (i % 200 == 0) {
        cache.flush();
      }
    }
    cache.flush();
  }

  private void assertAllKeptCheaply() {
    CacheStats stats = cache.stats();
    assertThat(countLoaded("kept", KEPT)).isEqualTo(KEPT);
    assertThat(stats.nvmRewrittenBytes())
        .isBetween((long) KEPT * SIZE, stats.nvmBytesWritten() / 3);
  }

  @Test
  void overwrittenItemsMakeWayBeforeLiveOnes() {
    startWithLongLivedItems();
    churn(i -> put("k" + i % 400, i, SIZE));
    assertAllKeptCheaply();
  }

  @Test
  void expiredItemsMakeWayBeforeLiveOnes() {
    startWithLongLivedItems();
    churn(
        i -> {
          pass(Duration.ofMillis(1));
          cache.put("k" + i, new byte[SIZE], Duration.ofMillis(400));
        });
    assertAllKeptCheaply();
  }

  @Test
  void theItemsOfAnEndedGroupMakeWayBeforeLiveOnes() {
    startWithLongLivedItems();
    load("also kept", 400, SIZE);
    for (int i = 0; i < 800; i++) {
      cache.put(GroupTest.key('g', i), new byte[SIZE]);
    }
    cache.group(GroupTest.prefix('g')).endAll();

    load("new", 700, SIZE);

    assertThat(countLoaded("kept", KEPT)).isEqualTo(KEPT);
  }

  @Test
  void aLogThatIsAliveIsNotWrittenAgain() {
    startWithLongLivedItems();
    churn(i -> put("k" + i, 1, SIZE));

    assertThat(cache.stats().nvmRewrittenBytes()).isZero();
    assertThat(cache.stats().nvmItems()).isGreaterThan(flashBytes * 95 / 100 / (SIZE + 48));
  }
}
