package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheStats;
import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.api.KeyWatch;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GroupTest extends Scenario {
  static byte[] prefix(int name) {
    return ByteBuffer.allocate(4).put(KeyGroup.MARK).put((byte) 2).putShort((short) name).array();
  }

  static byte[] key(int name, int number) {
    return ByteBuffer.allocate(8).put(prefix(name)).putInt(number).array();
  }

  private void fill(int name, int count) {
    IntStream.range(0, count).forEach(i -> cache.put(key(name, i), new byte[KIB]));
  }

  private long count(int name, int count) {
    return IntStream.range(0, count).filter(i -> cache.get(key(name, i)) != null).count();
  }

  @OnFlash
  void endingAGroupReadsNothingAndEachCallbackComesByTheFlush(Setup setup) {
    Queue<KeyGroup.Cause> causes = new ConcurrentLinkedQueue<>();
    start(setup);
    cache.group(prefix('a')).listen((key, value, cause) -> causes.add(cause));
    fill('b', 1000);
    fill('a', 2000);
    cache.flush();

    cache.group(prefix('a')).endAll();
    assertThat(cache.stats().nvmReads()).isZero();
    cache.put(key('a', 5000), new byte[1]);
    cache.flush();

    assertThat(causes).hasSize(2000).containsOnly(KeyGroup.Cause.REMOVED);
    assertThat(cache.stats().items()).isEqualTo(1001);
    assertThat(cache.stats().nvmBytesRead()).isLessThan(cache.stats().nvmBytesWritten() * 11 / 10);
    assertThat(count('a', 2000)).isZero();
    assertThat(count('b', 1000)).isEqualTo(1000);
    assertThat(cache.get(key('a', 5000))).isNotNull();
  }

  @Test
  void aGroupStillEndsAfterTheClockHasRunOutOfTime() {
    start(Setup.RAM);
    pass(Duration.ofDays(365L * 50_000));
    fill('a', 10);

    cache.group(prefix('a')).endAll();

    assertThat(count('a', 10)).isZero();
    assertThat(takeLog()).hasSize(1);
  }

  @InRam
  void deadItemsAreEvictedBeforeLiveOnes(Setup setup) {
    start(setup);
    scheduler.stopTicks();
    fill('b', 400);
    fill('a', 400);
    cache.group(prefix('a')).endAll();

    fill('c', 400);

    assertThat(count('b', 400)).isEqualTo(400);
  }

  @Test
  void thousandsOfGroupsEndManyTimesInOneMillisecondAndStayEnded() {
    config.persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    start(Setup.FILE);
    scheduler.stopTicks();
    for (int round = 0; round < 3; round++) {
      for (int name = 0; name < 2000; name++) {
        cache.group(prefix(name)).endAll();
        cache.put(key(name, round), new byte[KIB]);
      }
    }
    pass(Duration.ofHours(-1));

    restart();

    for (int name = 0; name < 2000; name++) {
      assertThat(count(name, 2)).isZero();
      assertThat(cache.get(key(name, 2))).isNotNull();
    }
    cache.group(prefix(7)).endAll();
    assertThat(count(7, 3)).isZero();
  }

  @OnFlash
  void aWatchOutlastsMovesBetweenTheTiersButNoWrite(Setup setup) {
    start(setup);
    byte[] key = key('a', 1);
    cache.put(key, new byte[1]);
    try (KeyWatch watch = cache.watch(key)) {
      spillAll();
      assertThat(cache.get(key)).hasSize(1);
      spillAll();
      cache.put(key('a', 2), new byte[1]);
      cache.group(prefix('b')).endAll();

      assertThat(watch.put(cache, new byte[2], null)).isEqualTo(KeyWatch.Outcome.DONE);
    }

    List<Runnable> writes =
        List.of(
            () -> cache.findToWrite(key).close(),
            () -> cache.put(key, new byte[3]),
            () -> cache.remove(key),
            () -> cache.remove(key),
            cache::clear,
            cache.group(prefix('a'))::endAll);
    for (Runnable write : writes) {
      try (KeyWatch watch = cache.watch(key)) {
        write.run();

        assertThat(watch.put(cache, new byte[9], null)).isEqualTo(KeyWatch.Outcome.OVERTAKEN);
        assertThat(watch.remove()).isFalse();
      }
    }
  }

  @OnFlash
  void aWalkReadsTheLogOnceInLargePieces(Setup setup) {
    start(setup);
    load("k", 20_000, 200);
    cache.flush();
    LongAdder visits = new LongAdder();

    cache.forEach(item -> visits.increment());

    CacheStats stats = cache.stats();
    assertThat(visits.sum()).isEqualTo(20_000);
    assertThat(stats.nvmBytesRead()).isLessThan(stats.nvmBytesWritten() * 11 / 10);
    assertThat(stats.nvmReads()).isLessThan(40);
  }
}
