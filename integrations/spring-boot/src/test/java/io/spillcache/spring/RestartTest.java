package io.spillcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import io.spillcache.spring.Catalog.Product;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.FileSystemUtils;

@Timeout(60)
class RestartTest {
  @TempDir Path state;
  @TempDir Path memory;

  private ConfigurableApplicationContext start(Class<?>... more) {
    List<Class<?>> sources = new ArrayList<>(List.of(Apps.Bare.class, Catalog.class));
    sources.addAll(List.of(more));
    return Apps.start(
        sources,
        "spillcache.ram-size=1MiB",
        "spillcache.nvm.path=" + state.resolve("flash"),
        "spillcache.nvm.size=32MiB",
        "spillcache.persistence=" + state,
        "spillcache.shared-memory-directory=" + memory);
  }

  private static Product product(int id) {
    return new Product(id, "product " + id, List.of("x".repeat(400)));
  }

  @ParameterizedTest
  @EnumSource(names = {"WARM", "NVM_ONLY"})
  void recordsInRamAndOnFlashAreNotLoadedAgain(StartMode mode) throws IOException {
    try (var app = start()) {
      Catalog catalog = app.getBean(Catalog.class);
      IntStream.range(0, 3000).forEach(id -> catalog.save(Set.of(id, "a", "b"), product(id)));
    }
    if (mode == StartMode.NVM_ONLY) {
      // As in a new container.
      FileSystemUtils.deleteRecursively(memory);
      Files.createDirectory(memory);
    }
    try (var app = start()) {
      Catalog catalog = app.getBean(Catalog.class);
      HybridCache engine = app.getBean(HybridCache.class);
      assertThat(engine.startMode()).isEqualTo(mode);
      for (int id = 2999; id >= 0; id--) {
        assertThat(catalog.find(new HashSet<>(Set.of("b", "a", id)), () -> "loaded"))
            .isEqualTo(product(id));
      }
      assertThat(engine.stats().ramHits() > 0).isEqualTo(mode == StartMode.WARM);
      assertThat(engine.stats().nvmHits()).isGreaterThan(1000);
    }
  }

  @Test
  void clearingEveryCacheReachesThoseNotUsedSinceTheRestart() {
    String name = "made in code\n%é";
    try (var app = start()) {
      Apps.cache(app, name).put(1, "old");
    }
    try (var app = start()) {
      CacheManager manager = app.getBean(CacheManager.class);
      assertThat(manager.getCacheNames()).containsExactly(name);
      manager.getCacheNames().forEach(each -> manager.getCache(each).clear());
      assertThat(manager.getCache(name).get(1)).isNull();
    }
  }

  record EvictsWhenDestroyed(Catalog catalog) implements DisposableBean {
    @Override
    public void destroy() {
      catalog.delete(1);
    }
  }

  @Test
  void theEngineOutlastsTheBeansThatUseIt() {
    try (var app = start(EvictsWhenDestroyed.class)) {
      app.getBean(Catalog.class).save(1, "old");
    }
    try (var app = start()) {
      assertThat(app.getBean(HybridCache.class).startMode()).isEqualTo(StartMode.WARM);
      assertThat(app.getBean(Catalog.class).find(1, () -> "fresh")).isEqualTo("fresh");
    }
  }
}
