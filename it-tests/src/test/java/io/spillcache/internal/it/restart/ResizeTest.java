package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.CONFIG_MISMATCH;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.Compression;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** After a clean shutdown, {@code open} keeps what fits its new settings, hottest first. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ResizeTest {
  @TempDir Path root;

  private final AtomicLong millis = new AtomicLong(Stock.CLOCK.millis());

  private Site site() {
    return new Site(root, Setup.FILE);
  }

  /** From the MiB of RAM, and then of flash with its kind and its paths. */
  private CacheConfig config(String settings) {
    String[] words = settings.split(" ", -1);
    CacheConfig.Builder config = site().ramOnly().ramSize(Long.parseLong(words[0]) << 20);
    config.clock(() -> Instant.ofEpochMilli(millis.get()));
    if (words.length > 1) {
      long bytes = Long.parseLong(words[1]) << 20;
      List<Path> paths = Arrays.stream(words).skip(3).map(root::resolve).toList();
      NvmConfig nvm =
          words[2].equals("files")
              ? NvmConfig.files(paths, bytes)
              : NvmConfig.rocksDb(paths.get(0), bytes)
                  .withCompression(Compression.valueOf(words[2]));
      config.nvm(nvm.withMaxSpillWait(Duration.ofMinutes(1)));
    }
    return config.build();
  }

  private Engine open(String settings, StartMode expected) {
    Engine cache = Engine.start(config(settings), Intent.OPEN, Seams.REAL);
    assertThat(cache.startMode()).isEqualTo(expected);
    cache.flush();
    cache.checkInvariants();
    return cache;
  }

  private static long inRam(HybridCache cache, int from, int to) {
    return IntStream.range(from, to).filter(item -> Items.isInRam(cache, item)).count();
  }

  @ParameterizedTest
  @CsvSource({
    "1 8 files a, 16 8 files a",
    "16 8 files a, 1 8 files a",
    "1 8 files a, 1 64 files a",
    "1 64 files a, 1 3 files a",
    "1 3 files a, 2 3 files a b c",
    "1 2 files a b, 1 4 files b",
    "1 8 files a, 1 8 files b",
    "1 8 files a, 1 16 LZ4 db",
    "1 16 NONE db, 1 32 ZSTD db",
    "1 32 NONE db, 1 8 files a",
    "4, 16",
    "4, 1 8 files a",
    "4 8 files a, 4"
  })
  void allThatFitsIsKeptWithItsChainPoolAndTimes(String before, String after) throws IOException {
    long items;
    try (HybridCache cache = open(before, StartMode.COLD)) {
      Stock.fill(cache);
      items = after.contains(" ") ? cache.stats().items() : cache.stats().ramItems();
    }
    site().assertRefuses(config(after), CONFIG_MISMATCH);
    open(after, StartMode.WARM).close();
    try (HybridCache cache = HybridCache.attach(config(after))) {
      Stock.assertKept(cache, items);
    }
    NvmConfig nvm = config(after).nvm().orElse(null);
    if (nvm != null && nvm.backend() == NvmConfig.Backend.FILE) {
      assertThat(nvm.path()).hasSize(nvm.bytes() / nvm.paths().size());
    }
    assertThat(Trees.list(root)).noneMatch(path -> path.toString().matches(".*(former|\\.tmp)"));
  }

  @Test
  void aLogThatHasGoneRoundGrowsWhereItLies() {
    long stored;
    try (HybridCache cache = open("1 4 files a", StartMode.COLD)) {
      Items.put(cache, 0, 3 * Items.COUNT, 1);
      cache.flush();
      stored = cache.stats().items();
    }
    try (HybridCache cache = open("1 5 files a", StartMode.WARM)) {
      assertThat(cache.stats().items()).isGreaterThan(3000).isBetween(stored - 2, stored);
      Items.hits(cache, 0, 3 * Items.COUNT, 1);
      assertThat(cache.stats().nvmUnreadable()).isZero();
    }
  }

  @Test
  void lessRamKeepsWhatWasReadAndThenTheNewest() {
    try (HybridCache cache = open("16", StartMode.COLD)) {
      Items.put(cache, 0, Items.COUNT, 1);
      for (int round = 0; round < 3; round++) {
        Items.hits(cache, 0, 300, 1);
      }
    }
    try (HybridCache cache = open("1", StartMode.WARM)) {
      assertThat(inRam(cache, 0, 300)).isEqualTo(300);
      assertThat(inRam(cache, 300, 1000)).isZero();
      assertThat(inRam(cache, Items.COUNT - 100, Items.COUNT)).isEqualTo(100);
      // They are still known to be hot.
      Items.put(cache, Items.COUNT, 2 * Items.COUNT, 1);
      assertThat(inRam(cache, 0, 300)).isGreaterThan(270);
    }
  }

  @Test
  void lessFlashKeepsWhatWasHitAndThenTheNewest() {
    int end = 2 * Items.COUNT;
    try (HybridCache cache = open("1 16 files a", StartMode.COLD)) {
      Items.put(cache, 0, Items.COUNT, 1);
      Items.hits(cache, 0, 200, 1);
      Items.put(cache, Items.COUNT, end, 1);
    }
    try (HybridCache cache = open("2 2 files a", StartMode.WARM)) {
      assertThat(cache.stats().nvmItems()).isGreaterThan(1100);
      assertThat(Items.hits(cache, 300, 1000, 1)).isZero();
      assertThat(Items.hits(cache, 0, 200, 1)).isEqualTo(200);
      assertThat(Items.hits(cache, end - 1200, end, 1)).isGreaterThan(1180);
    }
  }

  @Test
  void whatDoesNotFitIsAnnouncedOnce() {
    try (HybridCache cache = open("2 8 files a", StartMode.COLD)) {
      cache.put("large", new byte[100_000]);
      Items.put(cache, 0, 2 * Items.COUNT, 1);
    }
    CacheConfig less = config("1 1 files a");
    List<String> keys = Collections.synchronizedList(new ArrayList<>());
    CacheConfig.Builder listening =
        site().ramOnly().nvm(less.nvm().orElseThrow()).clock(less.clock());
    listening.removeCallback(item -> keys.add(new String(item.key(), UTF_8)));
    try (HybridCache cache = HybridCache.open(listening.build())) {
      cache.flush();
      assertThat(keys).contains("large").doesNotHaveDuplicates();
      assertThat(keys.size() + cache.stats().items()).isEqualTo(2 * Items.COUNT + 1);
    }
  }

  @Test
  void aValueTooLargeForTheNewRamGoesToFlash() {
    try (HybridCache cache = open("16 8 files a", StartMode.COLD)) {
      cache.put("large", new byte[100_000]);
    }
    try (HybridCache cache = open("1 8 files a", StartMode.WARM)) {
      assertThat(cache.maxValueSize()).isLessThan(100_000);
      assertThat(cache.get("large")).hasSize(100_000);
    }
  }

  @Test
  void whatHadEndedStaysEnded() {
    try (HybridCache cache = open("1 8 files a", StartMode.COLD)) {
      ObjectCache<String, Long> objects =
          ObjectCache.of(cache, "o", Codecs.strings(), Codecs.longs());
      for (String tier : List.of("flash", "ram")) {
        Items.put(cache, 0, Items.COUNT, 1);
        objects.put(tier, 1L);
        cache.put(tier, new byte[1], Duration.ofSeconds(1));
      }
      objects.invalidateAll();
      objects.put("later", 2L);
      millis.addAndGet(2000);
      assertThat(cache.get("absent")).isNull();
      cache.put("now", new byte[1], Duration.ofSeconds(1));
    }
    millis.addAndGet(-60_000);
    try (HybridCache cache = open("2 16 files a", StartMode.WARM)) {
      ObjectCache<String, Long> objects =
          ObjectCache.of(cache, "o", Codecs.strings(), Codecs.longs());
      for (String tier : List.of("flash", "ram")) {
        assertThat(objects.getIfPresent(tier)).isNull();
        assertThat(cache.get(tier)).isNull();
      }
      assertThat(objects.getIfPresent("later")).isEqualTo(2L);
      assertThat(cache.get("now")).isNotNull();
    }
  }

  @Test
  void eachTierOutlastsTheLossOfTheOther() throws IOException {
    long ramItems;
    try (HybridCache cache = open("1 8 files a", StartMode.COLD)) {
      Items.put(cache, 0, Items.COUNT, 1);
      ramItems = cache.stats().ramItems();
    }
    Files.delete(root.resolve("a"));
    long flashItems;
    try (HybridCache cache = open("1 8 files a", StartMode.WARM)) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(ramItems);
      Items.put(cache, 0, Items.COUNT, 2);
      flashItems = cache.stats().nvmItems();
    }
    site().loseMemory();
    try (HybridCache cache = open("1 16 files a", StartMode.NVM_ONLY)) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 2)).isEqualTo(flashItems);
    }
  }
}
