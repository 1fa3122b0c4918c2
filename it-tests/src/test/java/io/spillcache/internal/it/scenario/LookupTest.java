package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.value;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.spillcache.CacheStats;
import io.spillcache.NvmState;
import io.spillcache.ReadHandle;
import io.spillcache.StartMode;
import io.spillcache.WriteHandle;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

class LookupTest extends Scenario {
  @OnFlash
  void findDoesNotWaitAndLookupsOfAKeyShareOneRead(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    device.reads().hold();
    byte[] reused = {'k'};
    try (ReadHandle first = cache.find(reused);
        ReadHandle second = cache.find("k");
        ReadHandle miss = cache.find("missing")) {
      CompletableFuture<byte[]> third = cache.getAsync("k");
      reused[0] = 'x';
      assertThat(List.of(first, second, miss))
          .map(ReadHandle::isReady, ReadHandle::wentToNvm)
          .containsExactly(tuple(false, true), tuple(false, true), tuple(true, false));
      device.reads().release();

      assertThat(List.of(first, second, miss)).map(Values::versionOf).containsExactly(1, 1, MISS);
      assertThat(versionOf("k", third.join())).isEqualTo(1);
    }
    try (ReadHandle again = cache.find("k")) {
      assertThat(again.isReady() && !again.wentToNvm()).isTrue();
    }
    assertThat(device.reads().started()).isEqualTo(1);
  }

  @OnFlash
  void findFastAndPeekSeeRamAlone(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    assertThat(isInRam("k")).isFalse();
    assertThat(cache.stats().lookups()).isZero();
    try (ReadHandle item = cache.findFast("k")) {
      assertThat(item.isPresent()).isFalse();
    }
    assertThat(device.reads().started()).isZero();
  }

  @InRam
  void hitsProtectAnItemFromAScanAndPeeksDoNot(Setup setup) {
    start(setup);
    put("found", 1, 100);
    put("peeked", 1, 100);
    for (int hit = 0; hit < 3; hit++) {
      cache.findFast("found").close();
      cache.peek("peeked").close();
    }
    load("scan", 300, 8 * KIB);
    assertThat(List.of("found", "peeked")).map(this::version).containsExactly(1, MISS);
  }

  @OnFlash
  void getCopiesIntoAnArrayOnlyIfTheValueFits(Setup setup) {
    start(setup);
    put("k", 1, 100);
    for (boolean fromFlash : new boolean[] {false, true}) {
      for (int room : new int[] {99, 100, 101}) {
        if (fromFlash) {
          spillAll();
        }
        byte[] into = new byte[room];
        assertThat(cache.get("k", into)).isEqualTo(100);
        assertThat(into)
            .isEqualTo(room < 100 ? new byte[room] : Arrays.copyOf(value("k", 1, 100), room));
      }
    }
    assertThat(cache.get("missing", new byte[1])).isEqualTo(-1);
  }

  @OnFlash
  void aBatchGoesToTheDeviceTogetherAndKeepsItsOrder(Setup setup) {
    start(setup);
    load("k", 300, 100);
    spillAll();
    put("k1", 2, 100);
    cache.remove("k2");
    List<String> keys = IntStream.range(0, 301).mapToObj(i -> "k" + i % 300).toList();
    device.reads().hold();
    CompletableFuture<List<byte[]>> batch = cache.getAllAsync(keys);
    assertThat(device.reads().held()).isGreaterThan(100);
    device.reads().release();

    for (int i = 0; i < keys.size(); i++) {
      assertThat(versionOf(keys.get(i), batch.join().get(i)))
          .isEqualTo(i == 1 ? 2 : i == 2 ? MISS : 1);
    }
    assertThat(cache.getAllAsync(List.<String>of()).join()).isEmpty();
  }

  @OnFlash
  void aFlashItemThatFindsRamPinnedIsCopiedButNotLost(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    List<WriteHandle> pins = pinAllRam();
    assertThat(version("k")).isEqualTo(1);
    try (ReadHandle item = cache.find("k")) {
      assertThat(item.isPresent()).isFalse();
    }
    pins.forEach(WriteHandle::close);
    assertThat(version("k")).isEqualTo(1);
  }

  @OnFlash
  void anItemThatAWriterMissedForLackOfRamDoesNotComeBack(Setup setup) {
    start(setup);
    put("k", 1, 100);
    spillAll();
    List<WriteHandle> pins = pinAllRam();
    try (WriteHandle item = cache.findToWrite("k")) {
      assertThat(item.isPresent()).isFalse();
    }
    pins.forEach(WriteHandle::close);
    assertThat(version("k")).isEqualTo(MISS);
  }

  @OnFlash
  void aHandleDescribesItsItemAlsoAfterFlash(Setup setup) {
    start(setup);
    cache.put("k", value("k", 7, 100), Duration.ofHours(1));
    put("lasting", 1, 100);
    pass(Duration.ofMinutes(1));
    spillAll();
    try (ReadHandle item = cache.find("k");
        ReadHandle lasting = cache.find("lasting")) {
      assertThat(item.key()).containsExactly('k');
      assertThat(item.size()).isEqualTo(100);
      assertThat(item.creationTime()).isEqualTo(START);
      assertThat(item.expiryTime()).contains(START.plus(Duration.ofHours(1)));
      assertThat(lasting.expiryTime()).isEmpty();
      assertThat(item.chainedItems()).isEmpty();
      assertThat(item.memory().getInt()).isEqualTo(7);
      assertThat(item.memory().position()).isZero();
      assertThat(item.memory().isReadOnly()).isTrue();
    }
  }

  @InRam
  void allHandlesAndViewsOfAnItemShowTheSameMemory(Setup setup) {
    start(setup);
    cache.put("k", new byte[16]);
    try (ReadHandle reader = cache.find("k");
        WriteHandle writer = cache.findToWrite("k")) {
      ByteBuffer seen = reader.memory();
      writer.memory().put(0, (byte) 1);
      writer.bytes().writeByte(15, (byte) 2);
      assertThat(new byte[] {seen.get(0), seen.get(15)}).containsExactly(1, 2);
      assertThat(reader.bytes().readByte(0)).isEqualTo((byte) 1);
      assertThatThrownBy(() -> writer.bytes().writeLong(9, -1));
      assertThatThrownBy(() -> reader.bytes().writeByte(0, (byte) 3));
    }
  }

  @OnFlash
  void aFutureTakesTheHandleOverAndAMissGivesAnEmptyOne(Setup setup) {
    start(setup);
    put("on flash", 1, 100);
    spillAll();
    put("in RAM", 1, 100);
    for (String key : List.of("on flash", "in RAM", "missing")) {
      ReadHandle original = cache.find(key);
      CompletableFuture<ReadHandle> future = original.toSemiFuture();
      assertThatIllegalStateException().isThrownBy(original::isPresent);
      original.close();
      try (ReadHandle moved = future.join()) {
        evictAll();
        assertThat(versionOf(moved)).isEqualTo(key.equals("missing") ? MISS : 1);
      }
    }
  }

  @Everywhere
  void statisticsCountItemsByTierAndNameTheIoPath(Setup setup) {
    start(setup);
    load("spilled", 5, 100);
    spillAll();
    int clean = countLoaded("spilled", 2);
    put("new", 1, 100);

    CacheStats stats = cache.stats();
    assertThat(List.of(stats.puts(), stats.items(), stats.ramItems(), stats.nvmItems()))
        .isEqualTo(setup.hasFlash() ? List.of(6L, 6L, 3L, 5L) : List.of(6L, 1L, 1L, 0L));
    assertThat(stats.nvmReads()).isEqualTo(clean);
    assertThat(stats.nvmBytesWritten()).isEqualTo(setup.hasFlash() ? 4096 : 0);
    assertThat(stats.nvmState()).isEqualTo(setup.hasFlash() ? NvmState.HEALTHY : NvmState.ABSENT);
    assertThat(stats.ioPath())
        .isEqualTo(
            switch (setup) {
              case RAM, RAM_JDK -> "none";
              case FILE -> Host.bestIoPath(directory);
              case FILE_JDK -> Host.jdkIoPath(directory);
              case ROCKSDB, ROCKSDB_JDK -> "rocksdb";
            });
    assertThat(cache.startMode()).isEqualTo(StartMode.COLD);
  }
}
