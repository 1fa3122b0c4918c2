package io.spillcache.jcache;

import static io.spillcache.jcache.Managers.untyped;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Properties;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.spi.CachingProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsTest {
  @RegisterExtension final Managers managers = new Managers();
  @TempDir Path directory;

  private static CacheConfig configOf(CacheManager manager) {
    return manager.unwrap(HybridCache.class).config();
  }

  @Test
  void theUriNamesAFileInEveryUsualWay() throws IOException {
    Path file = directory.resolve("spillcache.properties");
    Files.writeString(file, "\uFEFFram-size = 3MiB \r\nname = café\r\n");
    try (CachingProvider provider = new SpillcacheCachingProvider();
        URLClassLoader loader = new URLClassLoader(new URL[] {directory.toUri().toURL()})) {
      for (URI uri :
          List.of(
              provider.getDefaultURI(),
              file.toUri(),
              URI.create(file.toUri().getRawPath()),
              URI.create("spillcache.properties"),
              URI.create("classpath:/spillcache.properties"))) {
        CacheConfig config = configOf(provider.getCacheManager(uri, loader));
        assertThat(config.ramSize()).as("%s", uri).isEqualTo(3 << 20);
        assertThat(config.name()).isEqualTo("café");
      }
    }
  }

  @Test
  void aMissingFileIsRefusedUnlessItIsTheDefault() {
    try (CachingProvider provider = new SpillcacheCachingProvider()) {
      assertThat(configOf(provider.getCacheManager()).ramSize()).isEqualTo(64 << 20);
      for (URI uri : List.of(URI.create("classpath:absent"), directory.resolve("absent").toUri())) {
        assertThatThrownBy(() -> provider.getCacheManager(uri, null))
            .isInstanceOf(CacheException.class)
            .hasMessageContaining("absent");
      }
    }
  }

  @Test
  void givenPropertiesWinAndAFrameworksOwnAreLeftAlone() throws IOException {
    Path file = Files.writeString(directory.resolve("p"), "ram-size=3MiB\ndefault-ttl=1h");
    Properties given = new Properties();
    given.put("ram-size", 2 << 20);
    given.put("default-ttl", "");
    given.put("hazelcast.config.location", "elsewhere");
    try (CachingProvider provider = new SpillcacheCachingProvider()) {
      CacheConfig config = configOf(provider.getCacheManager(file.toUri(), null, given));
      assertThat(config.ramSize()).isEqualTo(2 << 20);
      assertThat(config.defaultTtl()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ramsize=1MiB",
        "ram-size=lots",
        "caches.a.tll=1h",
        "caches.ttl=1h",
        "caches.a.ttl=0s",
        "caches.a.pool=none",
        "caches.a.compressed=yes",
        "caches.a.heap-entries=-1",
        "pools.p=big",
        "allowed-classes=com.*.shop",
        "codec-factory=java.lang.Object"
      })
  void aBadPropertyIsRefusedByName(String line) {
    assertThatThrownBy(() -> managers.open(line))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining(line.substring(0, line.indexOf('=')));
  }

  @Test
  void aCacheWithDotsInItsNameHasItsOwnSettings() {
    CacheManager manager =
        managers.open(
            Managers.flash(directory),
            "pools.people=1MiB",
            "caches.com.shop.User.pool=people",
            "caches.com.shop.User.compressed=true");
    untyped(manager, "com.shop.User").put(1, "a".repeat(50_000));
    HybridCache engine = manager.unwrap(HybridCache.class);
    assertThat(engine.pool("people").stats().usedBytes()).isBetween(1L, 5_000L);
    assertThat(engine.config().nvm().orElseThrow().admission()).isEqualTo(Admission.adaptive());
  }

  @Test
  void theManualsPropertiesWork() throws IOException {
    String page =
        Files.readString(Path.of(System.getProperty("spillcache.root"), "docs/jcache.md"));
    List<String> blocks =
        Pattern.compile("```properties\\R(?!hibernate)([^`]*)```")
            .matcher(page)
            .results()
            .map(block -> block.group(1))
            .toList();
    assertThat(blocks).isNotEmpty();
    String all = String.join("\n", blocks).replace("cache-state", directory + "/cache-state");
    CacheManager manager = managers.open(all, "shared-memory-directory=" + directory);
    assertThat(configOf(manager).nvm().orElseThrow().saveOnShutdown()).isPresent();
    var users = untyped(manager, "users");
    users.put(1, "Ada");
    assertThat(users.get(1)).isEqualTo("Ada");
  }
}
