package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** The records of a blocking batch that have a block in common. */
class SharedReadTest extends Scenario {
  private List<Integer> versionsInABatch(int count) {
    List<String> keys = new ArrayList<>(IntStream.range(0, count).mapToObj(i -> "k" + i).toList());
    Collections.shuffle(keys, new Random(1));
    List<byte[]> values = cache.getAll(keys);
    return IntStream.range(0, count).mapToObj(i -> versionOf(keys.get(i), values.get(i))).toList();
  }

  @OnFlash
  void neighboursTakeOneReadForEach64KiB(Setup setup) {
    start(setup);
    load("k", 100, 3000);
    spillAll();
    assertThat(versionsInABatch(100)).containsOnly(1);
    assertThat(device.reads().started()).isBetween(5L, 7L);
  }

  @OnFlash
  void someMayStillBeInAWriteBuffer(Setup setup) {
    start(setup);
    load("k", 40, 1000);
    spillAll();
    device.writes().hold();
    load("k", 20, 900);
    evictAll();
    assertThat(versionsInABatch(40)).containsOnly(1);
    assertThat(device.reads().started()).isEqualTo(1);
  }

  @OnFlash
  void aFailedReadIsAMissForAllAndLosesNone(Setup setup) {
    start(setup);
    load("k", 10, 100);
    spillAll();
    device.reads().fail("Input/output error");
    assertThat(versionsInABatch(10)).containsOnly(MISS);
    assertThat(cache.stats().nvmErrors()).isEqualTo(1);
    device.reads().open();
    assertThat(versionsInABatch(10)).containsOnly(1);
  }

  @OnFlash
  void writesDuringTheReadWin(Setup setup) {
    start(setup);
    load("k", 3, 100);
    spillAll();
    device.reads().hold();
    CompletableFuture<List<Integer>> batch =
        CompletableFuture.supplyAsync(() -> versionsInABatch(3), Scenario::onNewThread);
    device.reads().awaitHeld(1);
    put("k0", 2, 100);
    cache.remove("k1");
    device.reads().release();
    assertThat(batch.join()).containsExactlyInAnyOrder(2, MISS, 1);
  }
}
