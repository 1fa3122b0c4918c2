package io.spillcache.internal.it.restart;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SaveOnShutdownTest {
  private static final Duration AMPLE = Duration.ofMinutes(1);

  @TempDir Path root;

  private static CacheConfig config(Site site, UnaryOperator<NvmConfig> change) {
    NvmConfig nvm = site.config().nvm().orElseThrow().withSaveOnShutdown(AMPLE);
    return site.builder().nvm(change.apply(nvm)).build();
  }

  private static Engine open(CacheConfig config, StartMode expected) {
    Engine cache = Engine.start(config, Intent.OPEN, Seams.REAL);
    assertThat(cache.startMode()).isEqualTo(expected);
    cache.flush();
    cache.checkInvariants();
    return cache;
  }

  @OnBothBackEnds
  void aNewContainerFindsEveryItemWhateverAdmissionWouldSay(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    CacheConfig config = config(site, nvm -> nvm.withAdmission(Admission.probability(0)));
    assertThat(open(config, StartMode.WARM).shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    site.loseMemory();
    try (HybridCache cache = open(site.config(), StartMode.NVM_ONLY)) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isGreaterThan(Items.COUNT - 2);
    }
  }

  /** The items are of both kinds: with room to note their copy, and without. */
  @Test
  void aWarmStartKeepsNoCopyThatAWriteWouldLeaveBehind() {
    Site site = new Site(root, Setup.FILE).filled();
    CacheConfig config = config(site, nvm -> nvm);
    open(config, StartMode.WARM).close();
    Engine cache = open(config, StartMode.WARM);
    for (int item = Items.COUNT - 1; item >= 0; item--) {
      assertThat(cache.remove(Items.key(item))).isTrue();
    }
    cache.abandon();
    try (HybridCache next = open(config, StartMode.NVM_ONLY)) {
      assertThat(Items.hits(next, 0, Items.COUNT, 1)).isZero();
    }
  }

  @Test
  void restartsDoNotWriteTheSameItemsAgain() {
    Site site = new Site(root, Setup.FILE).filled();
    for (int restart = 0; restart < 10; restart++) {
      open(config(site, nvm -> nvm), StartMode.WARM).close();
    }
    site.assertWhole();
  }

  @Test
  void theHottestAreSavedWhereFlashIsSmallerThanRam() throws IOException {
    Site site = new Site(root, Setup.FILE);
    NvmConfig small = NvmConfig.file(site.flash(), 1 << 20).withSaveOnShutdown(AMPLE);
    CacheConfig config = site.ramOnly().ramSize(16 << 20).nvm(small).build();
    try (HybridCache cache = open(config, StartMode.COLD)) {
      Items.put(cache, 0, Items.COUNT, 1);
      Items.hits(cache, 500, 800, 1);
    }
    site.loseMemory();
    try (HybridCache cache = open(config, StartMode.NVM_ONLY)) {
      assertThat(Items.hits(cache, 500, 800, 1)).isEqualTo(300);
      assertThat(Items.hits(cache, 0, 500, 1)).isZero();
      assertThat(Items.hits(cache, Items.COUNT - 100, Items.COUNT, 1)).isEqualTo(100);
    }
  }

  @Test
  void aCopyThatTheSaveWouldOverrunIsWrittenAgain() throws IOException {
    Site site = new Site(root, Setup.FILE);
    NvmConfig small = NvmConfig.file(site.flash(), 2 << 20).withMaxSpillWait(AMPLE);
    CacheConfig config = site.ramOnly().nvm(small.withSaveOnShutdown(AMPLE)).build();
    try (HybridCache cache = open(config, StartMode.COLD)) {
      Items.put(cache, 0, 1600, 1);
      for (int round = 0; round < 3; round++) {
        assertThat(Items.hits(cache, 0, 100, 1)).isEqualTo(100);
      }
    }
    site.loseMemory();
    try (HybridCache cache = open(config, StartMode.NVM_ONLY)) {
      assertThat(Items.hits(cache, 0, 100, 1)).isEqualTo(100);
      assertThat(Items.hits(cache, 100, 200, 1)).isZero();
    }
  }

  @Test
  void aSaveThatRunsOutOfTimeStillEndsCleanly() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    CacheConfig config = config(site, nvm -> nvm.withSaveOnShutdown(Duration.ofNanos(1)));
    Engine cache = open(config, StartMode.WARM);
    long stored = cache.stats().nvmItems();
    assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    site.loseMemory();
    try (HybridCache next = open(config, StartMode.NVM_ONLY)) {
      assertThat(next.stats().nvmItems()).isEqualTo(stored);
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> config(site, nvm -> nvm.withSaveOnShutdown(Duration.ofNanos(-1))))
        .withMessageContaining("saveOnShutdown");
  }

  @Test
  void whatTheUsersPolicyRefusesStaysOffFlash() throws IOException {
    Site site = new Site(root, Setup.FILE);
    Admission own = (key, size, pool) -> !new String(key, UTF_8).equals("secret");
    CacheConfig config = config(site, nvm -> nvm.withAdmission(own));
    try (HybridCache cache = open(config, StartMode.COLD)) {
      cache.put("secret", new byte[1]);
      cache.put("plain", new byte[1]);
    }
    site.loseMemory();
    try (HybridCache cache = open(config, StartMode.NVM_ONLY)) {
      assertThat(cache.get("secret")).isNull();
      assertThat(cache.get("plain")).isNotNull();
    }
  }
}
