package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.Intent;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What was removed, replaced or has expired stays so, however the process ends. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class EndedItemsTest {
  enum Ending {
    SHUTDOWN,
    SHUTDOWN_AND_LOST_MEMORY,
    KILL,
    KILL_WITH_WRITES_HELD
  }

  private static final int REMOVED = 0;
  private static final int REPLACED = 1;
  private static final int KEPT = 2;
  private static final Duration TTL = Duration.ofSeconds(10);

  @TempDir Path root;

  /** Spills four items while writes are held, and ends two of them on their way to the device. */
  static final class Child {
    public static void main(String[] args) throws IOException {
      Ending ending = Ending.valueOf(System.getProperty("ending"));
      Saboteur device = new Saboteur();
      CacheConfig config = Site.parse(args).builder().clock(Stock.CLOCK).build();
      HybridCache cache = Engine.start(config, Intent.CREATE, device);
      device.holdWrites();
      cache.put("brief", new byte[] {1}, TTL);
      for (int next = 0; next <= KEPT || Items.isInRam(cache, KEPT); next++) {
        Items.put(cache, next, next + 1, 1);
      }
      System.out.println(Items.hits(cache, REMOVED, REPLACED + 1, 1));
      System.out.println(cache.stats().nvmHits());
      cache.remove(Items.key(REMOVED));
      Items.put(cache, REPLACED, REPLACED + 1, 2);
      if (ending != Ending.KILL_WITH_WRITES_HELD) {
        device.releaseWrites();
        cache.flush();
      }
      boolean clean = ending == Ending.SHUTDOWN || ending == Ending.SHUTDOWN_AND_LOST_MEMORY;
      System.out.println(clean ? cache.shutDown() : "running");
      System.in.read();
    }
  }

  static Stream<Arguments> endings() {
    return Stream.of(Setup.FILE, Setup.ROCKSDB_BY_JDK)
        .flatMap(setup -> Stream.of(Ending.values()).map(ending -> Arguments.of(setup, ending)));
  }

  @ParameterizedTest
  @MethodSource("endings")
  void neitherARemovedNorAnExpiredItemComesBack(Setup setup, Ending ending) throws IOException {
    Site site = new Site(root, setup);
    try (ChildJvm child = site.start(Child.class, "-Dending=" + ending)) {
      assertThat(child.readLine()).as("hits while writes are held").isEqualTo("2");
      assertThat(child.readLine()).as("of which from flash").isEqualTo("2");
      assertThat(child.readLine()).isIn("SUCCESS", "running");
    }
    if (ending == Ending.SHUTDOWN_AND_LOST_MEMORY) {
      site.loseMemory();
    }
    InstantSource later = InstantSource.offset(Stock.CLOCK, TTL);
    try (HybridCache cache = HybridCache.open(site.builder().clock(later).build())) {
      boolean warm = ending == Ending.SHUTDOWN;
      assertThat(cache.startMode()).isEqualTo(warm ? StartMode.WARM : StartMode.NVM_ONLY);
      assertThat(cache.get("brief")).isNull();
      assertThat(Items.versionIn(cache, REMOVED)).isEqualTo(Items.MISSING);
      assertThat(Items.versionIn(cache, REPLACED)).isEqualTo(warm ? 2 : Items.MISSING);
      assertThat(Items.versionIn(cache, KEPT))
          .isEqualTo(ending == Ending.KILL_WITH_WRITES_HELD ? Items.MISSING : 1);
    }
  }

  @OnBothBackEnds
  void aSpilledItemExpiresToTheMillisecondWithOrWithoutARestart(Setup setup) {
    AtomicReference<Instant> now = new AtomicReference<>(Stock.CLOCK.instant());
    CacheConfig config = new Site(root, setup).builder().clock(now::get).build();
    try (HybridCache cache = HybridCache.create(config)) {
      for (int millis = 1; millis <= 4; millis++) {
        cache.put("lives " + millis, new byte[] {1}, Duration.ofMillis(millis));
      }
      Items.put(cache, 0, Items.COUNT, 1);
      now.set(now.get().plusMillis(1));
      assertThat(cache.get("lives 1")).isNull();
      assertThat(cache.get("lives 2")).containsExactly(1);
      assertThat(cache.stats().nvmHits()).isOne();
    }
    now.set(now.get().plusMillis(2));
    try (HybridCache cache = HybridCache.attach(config)) {
      assertThat(cache.get("lives 2")).isNull();
      assertThat(cache.get("lives 3")).isNull();
      assertThat(cache.get("lives 4")).containsExactly(1);
    }
  }
}
