package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.text;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.NvmState;
import io.spillcache.RemoveContext;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.logging.LogRecord;
import java.util.stream.Stream;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "A mapped file cannot be moved")
class FullIndexTest extends Scenario {
  /** More than the index's first 64 KiB can hold. */
  private static final int ITEMS = 10_000;

  private final Queue<String> evicted = new ConcurrentLinkedQueue<>();

  @OnFlash
  void whatTheIndexHasNoRoomForIsDroppedAndCounted(Setup setup) throws IOException {
    Path index = startAndOverfill(setup);

    CacheStats stats = cache.stats();
    assertThat(stats.drops(DropReason.INDEX_FULL)).isPositive().isEqualTo(stats.drops());
    assertThat(stats.items() + stats.drops()).isEqualTo(ITEMS + 1);
    assertThat(stats.nvmState()).isEqualTo(NvmState.HEALTHY);
    assertThat(evicted).hasSize((int) stats.drops()).doesNotHaveDuplicates();
    assertThat(takeLog())
        .map(LogRecord::getMessage)
        .singleElement()
        .asString()
        .contains("The flash index cannot grow");
    Set<String> dropped = Set.copyOf(evicted);
    for (int i = 0; i < ITEMS; i += 10) {
      assertThat(version("k" + i)).as("k" + i).isEqualTo(dropped.contains("k" + i) ? MISS : 1);
    }
    assertThat(version("first")).isEqualTo(1);

    Files.move(aside(), index);
    load("later", 2 * ITEMS, 20);
    spillAll();
    assertThat(cache.stats().nvmIndexBytes()).as("the index").isGreaterThan(80 * KIB);
  }

  @OnFlash
  void onceTheIndexHasGrownAgainNothingMoreIsDropped(Setup setup) throws IOException {
    Path index = startAndOverfill(setup);
    assertThat(takeLog()).hasSize(1);
    Files.move(aside(), index);
    long grown = cache.stats().nvmIndexBytes() + 8 * KIB;
    for (int round = 0; cache.stats().nvmIndexBytes() < grown; round++) {
      load("retry " + round + " ", 500, 20);
      spillAll();
    }
    long drops = cache.stats().drops(DropReason.INDEX_FULL);

    load("later", 5 * ITEMS, 20);
    spillAll();

    assertThat(cache.stats().drops(DropReason.INDEX_FULL) - drops).isZero();
  }

  private Path aside() {
    return directory.resolve("aside");
  }

  /** The index cannot grow while its file is aside, just as when shared memory is full. */
  private Path startAndOverfill(Setup setup) throws IOException {
    Path index = startWithOneItemOnFlash(setup);
    Files.move(index, aside());
    load("k", ITEMS, 20);
    spillAll();
    scheduler.tick();
    return index;
  }

  /** Returns the index's file. */
  private Path startWithOneItemOnFlash(Setup setup) throws IOException {
    Path shared = directory.resolve("shared");
    config.persistence(directory.resolve("cache")).sharedMemoryDirectory(shared);
    config.removeCallback(
        item -> {
          if (item.context() == RemoveContext.EVICTION) {
            evicted.add(text(item.key()));
          }
        });
    start(setup);
    put("first", 1, 20);
    spillAll();
    try (Stream<Path> files = Files.list(shared)) {
      return files.filter(file -> file.toString().endsWith(".index")).findAny().orElseThrow();
    }
  }
}
