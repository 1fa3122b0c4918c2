package io.spillcache.internal.it.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.history.Values;
import io.spillcache.internal.it.simulation.SimulatedDevice.Faults;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Histories written out step by step on the simulated device, one for each guard between the tiers.
 */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ScriptTest {
  private static final int SIZE = 20_000;
  private static final int ROOM_FOR_ONE = 3 * SIZE / 2;

  private final byte[] disk = new byte[Plan.MIB];
  private final SplittableRandom random = new SplittableRandom(1);
  private final SimulatedScheduler scheduler =
      new SimulatedScheduler(random, millis -> {}, () -> {});
  private final List<Long> ended = new ArrayList<>();
  private Engine cache;
  private Pool pool;

  @TempDir Path directory;

  @AfterEach
  void endCache() {
    cache.abandon();
  }

  @Test
  void aChangeInPlaceDropsTheSpareCopy() {
    start(new Wyhash(1));
    putOnFlash("k", 1);
    try (WriteHandle item = cache.findToWrite("k")) {
      Values.write(2, item.memory());
    }
    evict();

    assertThat(Values.idOf(cache.get("k"))).isEqualTo(2);
  }

  @Test
  void aReadThatEndsAfterItsKeyWasReplacedAndSpilledLooksAgain() {
    start(new Wyhash(1));
    putOnFlash("k", 1);
    try (ReadHandle early = cache.find("k")) {
      assertThat(early.isReady()).isFalse();
      pool.put("k", Values.of(2, SIZE));
      pool.resize(1);
      pool.resize(ROOM_FOR_ONE);

      assertThat(Values.idOf(early.memory())).isEqualTo(2);
    }
    assertThat(Values.idOf(cache.get("k"))).isEqualTo(2);
  }

  @Test
  void aFillThatLosesItsEntryWhileMakingRoomPublishesNothing() {
    start((key, length) -> 1);
    pool.put("first", Values.of(1, SIZE));
    // Not by a put, which would drop the entry of every key with this hash.
    try (WriteHandle second = pool.allocate("second", SIZE)) {
      Values.write(2, second.memory());
      assertThat(cache.insert(second)).isTrue();
    }

    // Making room spills the second item, whose entry displaces the first one's.
    assertThat(cache.get("first")).isNull();
    cache.clear();
    cache.flush();
    assertThat(ended).containsExactlyInAnyOrder(1L, 2L);
  }

  @Test
  void aLostWriteDoesNotUncoverTheSameKeyFromAnEarlierLap() {
    start(new Wyhash(1));
    // The records are all alike, so each lap puts them in the same places.
    int lap = Plan.MIB / SIZE + 1;
    for (int id = 1; id <= lap; id++) {
      putOnFlash("k", id);
    }
    byte[] earlier = disk.clone();

    for (int id = lap + 1; id <= 2 * lap; id++) {
      putOnFlash("k", id);
      System.arraycopy(earlier, 0, disk, 0, disk.length);

      assertThat(cache.get("k")).isNull();
    }
  }

  @Test
  void aVisitedCopyIsRemovedWhereverItsItemHasGone() {
    start(new Wyhash(1));
    putOnFlash("k", 1);

    cache.forEach(
        copy -> {
          try (WriteHandle item = cache.findToWrite("k")) {
            assertThat(item.isPresent()).isTrue();
          }
          evict();
          assertThat(cache.remove(copy)).isTrue();
        });

    assertThat(cache.get("k")).isNull();
  }

  private void putOnFlash(String key, long id) {
    assertThat(pool.put(key, Values.of(id, SIZE))).isTrue();
    evict();
  }

  private void evict() {
    pool.resize(1);
    pool.resize(ROOM_FOR_ONE);
    cache.flush();
  }

  private void start(KeyHasher hasher) {
    CacheConfig config =
        CacheConfig.builder()
            .ramSize(Plan.MIB)
            .nvm(NvmConfig.file(directory.resolve("flash"), disk.length))
            .removeCallback(item -> ended.add(Values.idOf(item.memory())))
            .build();
    Seams seams =
        new Seams() {
          @Override
          public Scheduler scheduler(String name) {
            return scheduler;
          }

          @Override
          public KeyHasher hasher(long seed) {
            return hasher;
          }

          @Override
          public Device device(Device opened) {
            opened.close();
            SimulatedDevice device =
                new SimulatedDevice(disk, opened.span(), Faults.NONE, random, new Coverage());
            scheduler.drive(device);
            return device;
          }
        };
    cache = Engine.start(config, Intent.CREATE, seams);
    pool = cache.addPool("pool", ROOM_FOR_ONE);
  }
}
