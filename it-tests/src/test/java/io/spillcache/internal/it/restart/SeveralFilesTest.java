package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.CONFIG_MISMATCH;
import static io.spillcache.CacheAttachException.Reason.NVM_CHANGED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class SeveralFilesTest {
  private static final int EACH = 3 << 20;

  @TempDir Path root;

  private List<Path> paths(String... names) {
    return Stream.of(names).map(root::resolve).toList();
  }

  private CacheConfig config(Site site, String... names) {
    NvmConfig nvm = NvmConfig.files(paths(names), EACH).withMaxSpillWait(Duration.ofMinutes(1));
    return site.ramOnly().nvm(nvm).build();
  }

  private Site filled() {
    Site site = new Site(root, Setup.FILE);
    try (HybridCache cache = HybridCache.create(config(site, "a", "b", "c"))) {
      Items.put(cache, 0, Items.COUNT, 1);
    }
    return site;
  }

  @ParameterizedTest
  @EnumSource(names = {"FILE", "FILE_BY_JDK"})
  void theLogIsSpreadEvenlyAndOutlastsLapsAndAKill(Setup setup) throws IOException {
    CacheConfig config = config(new Site(root, setup), "a", "b", "c");
    try (HybridCache cache = HybridCache.create(config)) {
      Items.put(cache, 0, Items.COUNT, 1);
    }
    for (Path file : paths("a", "b", "c")) {
      byte[] bytes = Files.readAllBytes(file);
      assertThat(bytes.length).isEqualTo(EACH);
      // A third of the 2 MiB that RAM has evicted, less what ends in zeros.
      int last = IntStream.range(0, EACH).filter(i -> bytes[i] != 0).max().orElseThrow();
      assertThat(last).isBetween(EACH / 6, EACH / 3);
    }
    int end = 7 * Items.COUNT;
    try (Engine cache = Engine.start(config, Intent.ATTACH, Seams.REAL)) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(Items.COUNT);
      Items.put(cache, Items.COUNT, end, 1);
      cache.flush();
      cache.abandon();
    }
    try (HybridCache cache = HybridCache.open(config)) {
      assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
      long stored = cache.stats().nvmItems();
      assertThat(stored).isGreaterThan(5000);
      assertThat(Items.hits(cache, end - 4000, end - 1000, 1)).isGreaterThan(2900);
      assertThat(cache.stats().nvmErrors()).isZero();
    }
  }

  @Test
  void aMissingSwappedOrReorderedFileIsNoticed() throws IOException {
    Site site = filled();
    CacheConfig config = config(site, "a", "b", "c");
    site.assertRefuses(config(site, "a", "c", "b"), CONFIG_MISMATCH);
    site.assertRefuses(config(site, "a", "b"), CONFIG_MISMATCH);

    Path aside = Files.move(root.resolve("b"), root.resolve("aside"));
    assertThat(site.assertRefuses(config, NVM_CHANGED)).contains("/b is not");
    Files.move(root.resolve("c"), root.resolve("b"));
    Files.move(aside, root.resolve("c"));
    assertThat(site.assertRefuses(config, NVM_CHANGED)).contains("/b is not");
    try (HybridCache cache = HybridCache.open(config)) {
      assertThat(cache.stats().nvmItems()).isLessThan(100);
      assertThat(Items.hits(cache, 0, Items.COUNT / 4, 1)).isZero();
    }
  }

  @Test
  void dropDeletesThemAll() throws IOException {
    Site site = filled();
    assertThat(CacheDirectory.inspect(site.directory()).keeps()).isEqualTo(StartMode.WARM);
    assertThat(CacheDirectory.drop(site.directory()).left()).isEmpty();
    assertThat(Trees.files(root)).isEmpty();
  }

  @Test
  void badListsAreRefused() throws IOException {
    Site site = new Site(root, Setup.FILE);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> config(site))
        .withMessageContaining("1 to");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> config(site, "a", "a"))
        .withMessageContaining("twice");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> NvmConfig.files(paths("a", "b"), 3L << 40))
        .withMessageContaining("4 TiB");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> HybridCache.open(config(site, "a", "./a")))
        .withMessageContaining("the same file");
    Path notes = Files.writeString(root.resolve("b"), "somebody's notes");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> HybridCache.open(config(site, "a", "b")))
        .withMessageContaining("left untouched");
    assertThat(notes).hasContent("somebody's notes");
  }
}
