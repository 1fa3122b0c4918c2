package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.CONFIG_MISMATCH;
import static io.spillcache.CacheAttachException.Reason.NOT_FOUND;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class WarmRestartTest {
  @TempDir Path root;

  @ParameterizedTest
  @EnumSource
  void anotherProcessResumesTheSameMemoryWithoutReadingFlash(Setup setup) throws IOException {
    Site site = new Site(root, setup);
    try (ChildJvm node = Node.filled(site, "-XX:ActiveProcessorCount=13")) {
      assertThat(node.ask("shutDown")).isEqualTo("SUCCESS");
      assertThat(node.finish()).isEmpty();
      assertThat(node.errors()).isEmpty();
    }
    Object memory = PrivateFiles.identity(site.memoryFile(".ram"));
    try (HybridCache cache = HybridCache.attach(site.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.WARM);
      assertThat(PrivateFiles.identity(site.memoryFile(".ram"))).isEqualTo(memory);
      assertThat(cache.stats().nvmReads()).isZero();
      assertThat(cache.stats().items()).isEqualTo(Items.COUNT);
      assertThat(Items.isInRam(cache, Items.COUNT - 1)).isTrue();
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(Items.COUNT);
    }
  }

  /** The child of {@link #chainsPoolsAndExpiryTimesSurvive}. */
  static final class Stocker {
    public static void main(String[] args) {
      try (HybridCache cache =
          HybridCache.create(Site.parse(args).builder().clock(Stock.CLOCK).build())) {
        Stock.fill(cache);
      }
    }
  }

  @OnBothBackEnds
  void chainsPoolsAndExpiryTimesSurvive(Setup setup) {
    Site site = new Site(root, setup);
    try (ChildJvm stocker = site.start(Stocker.class)) {
      assertThat(stocker.finish()).isEmpty();
    }
    try (HybridCache cache = HybridCache.attach(site.builder().clock(Stock.CLOCK).build())) {
      Stock.assertBothTiers(cache);
    }
  }

  @Test
  void evictionGoesOnAsIfThereHadBeenNoRestart() {
    assertThat(survivors(root.resolve("a"), true))
        .isEqualTo(survivors(root.resolve("b"), false))
        .hasSizeBetween(100, Items.COUNT / 2);
  }

  private static List<Integer> survivors(Path root, boolean restart) {
    CacheConfig config = new Site(root, Setup.FILE).ramOnly().build();
    Seams sameHash =
        new Seams() {
          @Override
          public long random() {
            return 7;
          }
        };
    Random random = new Random(1);
    HybridCache cache = Engine.start(config, Intent.CREATE, sameHash);
    for (int step = 1; step <= 10_000; step++) {
      int item = random.nextInt(1 + random.nextInt(Items.COUNT));
      if (Items.hits(cache, item, item + 1, 1) == 0) {
        Items.put(cache, item, item + 1, 1);
      }
      if (restart && step % 3000 == 0) {
        cache.close();
        cache = HybridCache.attach(config);
      }
    }
    try (HybridCache last = cache) {
      return IntStream.range(0, Items.COUNT).filter(i -> Items.isInRam(last, i)).boxed().toList();
    }
  }

  @Test
  void attachTakesOnTheSettingsThatMayChange() {
    Site site = new Site(root, Setup.FILE).filled();
    List<String> removed = new CopyOnWriteArrayList<>();
    AtomicInteger tasks = new AtomicInteger();
    Instant later = Instant.parse("2200-01-01T00:00:00Z");
    CacheConfig changed =
        site.builder()
            .name("renamed")
            .nativeAccess(false)
            .clock(() -> later)
            .defaultTtl(Duration.ofHours(1))
            .removeCallback(item -> removed.add(new String(item.key(), UTF_8)))
            .executor(
                task -> {
                  tasks.incrementAndGet();
                  ForkJoinPool.commonPool().execute(task);
                })
            .nvm(site.config().nvm().orElseThrow().withAdmission(Admission.probability(0)))
            .build();
    try (HybridCache cache = HybridCache.attach(changed)) {
      cache.remove(Items.key(1));
      cache.flush();
      assertThat(removed).containsExactly(Items.key(1));

      Items.put(cache, Items.COUNT, Items.COUNT + 100, 1);
      try (ReadHandle fresh = cache.peek(Items.key(Items.COUNT + 99))) {
        assertThat(fresh.expiryTime()).contains(later.plusSeconds(3600));
      }
      assertThat(cache.stats().spills()).isZero();
      assertThat(cache.stats().drops()).isPositive();

      for (int item = 2; item < 50; item++) {
        assertThat(cache.getAsync(Items.key(item)).join()).isEqualTo(Items.value(item, 1));
      }
      assertThat(tasks).hasPositiveValue();
    }
  }

  @OnBothBackEnds
  void aRefusedAttachNamesTheSettingAndLosesNothing(Setup setup) throws IOException {
    Site site = new Site(root.toRealPath(), setup).filled();
    long bytes = setup.flashBytes();
    Path elsewhere = site.root().resolve("elsewhere");

    assertThat(site.assertRefuses(site.builder().ramSize(2 << 20).build(), CONFIG_MISMATCH))
        .contains("ramSize", "2097152", "1048576");
    CacheConfig larger = site.builder().nvm(setup.nvm(site.flash(), 2 * bytes)).build();
    assertThat(site.assertRefuses(larger, CONFIG_MISMATCH))
        .contains("nvm size", "" + bytes, "" + 2 * bytes);
    CacheConfig moved = site.builder().nvm(setup.nvm(elsewhere, bytes)).build();
    assertThat(site.assertRefuses(moved, CONFIG_MISMATCH))
        .contains("nvm path", site.flash().toString(), elsewhere.toString());
    assertThat(site.assertRefuses(site.ramOnly().build(), CONFIG_MISMATCH)).contains("nvm path");
    site.assertRefuses(site.builder().sharedMemoryDirectory(elsewhere).build(), CONFIG_MISMATCH);
    site.assertRefuses(site.builder().persistence(elsewhere).build(), NOT_FOUND);

    try (ChildJvm node = site.start(Node.class)) {
      assertThat(node.ask("attach")).isEqualTo("WARM");
      assertThat(node.ask("hits 0 " + Items.COUNT + " 1")).isEqualTo("" + Items.COUNT);
    }
  }

  @OnBothBackEnds
  void createDiscardsTheOldCache(Setup setup) {
    Site site = new Site(root, setup).filled();
    try (HybridCache cache = HybridCache.create(site.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.COLD);
      assertThat(cache.stats().items()).isZero();
    }
    try (HybridCache cache = HybridCache.attach(site.config())) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isZero();
    }
  }

  @OnBothBackEnds
  void deletingTheDirectoryDiscardsTheCacheAndTheNextStartReclaimsItsMemory(Setup setup)
      throws IOException {
    Site site = new Site(root, setup).filled();
    Trees.delete(site.directory());
    site.assertRefuses(site.config(), NOT_FOUND);
    try (HybridCache cache = HybridCache.open(site.ramOnly().ramSize(2 << 20).build())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.COLD);
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isZero();
      assertThat(Trees.files(site.memory())).containsExactly(site.memoryFile(".ram"));
    }
  }

  @Test
  void anInterruptedThreadCanStartAndShutDown() {
    Site site = new Site(root, Setup.FILE).filled();
    Thread.currentThread().interrupt();
    try {
      assertThat(HybridCache.attach(site.config()).shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    site.assertWhole();
  }
}
