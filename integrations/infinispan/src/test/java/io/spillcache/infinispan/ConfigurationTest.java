package io.spillcache.infinispan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.infinispan.commons.CacheConfigurationException;
import org.infinispan.commons.dataconversion.MediaType;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.configuration.cache.Configuration;
import org.infinispan.configuration.cache.ConfigurationBuilder;
import org.infinispan.configuration.parsing.ConfigurationBuilderHolder;
import org.infinispan.configuration.parsing.ParserRegistry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigurationTest {
  @TempDir Path directory;

  @Test
  void theManualsXmlWorksAndSurvivesBeingWrittenOut() throws IOException {
    String page =
        Files.readString(Path.of(System.getProperty("spillcache.root"), "docs/infinispan.md"));
    String xml =
        Pattern.compile("```xml\\R(<distributed-cache[^`]*)```")
            .matcher(page)
            .results()
            .findFirst()
            .orElseThrow()
            .group(1)
            .replace("/var/cache/app", directory.toString())
            .replace("16GiB", "1MiB")
            .replace("1TiB", "16MiB");
    Configuration parsed = parse(xml).build();
    ConfigurationBuilder again = parse(parsed.toStringConfiguration(Node.CACHE));
    assertThat(again.build().persistence().stores().get(0).properties())
        .hasSize(4)
        .isEqualTo(parsed.persistence().stores().get(0).properties());
    Node.storeOf(again).addProperty("shared-memory-directory", directory.toString());

    try (Node node = Node.clustered(directory, again, 0)) {
      node.cache().put("key", "value");
      node.cache().evict("key");
      assertThat(node.cache().get("key")).isEqualTo("value");
      assertThat(node.store().engine().config().ramSize()).isEqualTo(1 << 20);
    }
  }

  private static ConfigurationBuilder parse(String xml) {
    ConfigurationBuilderHolder holder = new ParserRegistry().parse(xml, MediaType.APPLICATION_XML);
    return holder.getCurrentConfigurationBuilder();
  }

  @Test
  void badSettingsAreRefusedByName() {
    Map<String, Consumer<SpillcacheStoreConfigurationBuilder>> mistakes =
        Map.of(
            "ram-sise", store -> store.addProperty("ram-sise", "1MiB"),
            "nvm.size", store -> store.addProperty("nvm.size", "plenty"),
            "ram-size", store -> store.withProperties(new Properties()),
            "shared", store -> store.shared(true),
            "transactional", store -> store.transactional(true),
            "read-only", store -> store.ignoreModifications(true),
            "write-behind", store -> store.async().enable(),
            "invalidation", store -> store.clustering().cacheMode(CacheMode.INVALIDATION_SYNC));
    mistakes.forEach(
        (name, mistake) -> {
          ConfigurationBuilder cache = Node.config(directory, CacheMode.DIST_SYNC, 2);
          mistake.accept(Node.storeOf(cache));
          assertThatThrownBy(cache::build)
              .isInstanceOf(CacheConfigurationException.class)
              .hasMessageContainingAll("Spillcache", name);
        });
  }

  @Test
  void aSecondCacheOnTheSameFilesFailsAndHarmsNothing() {
    ConfigurationBuilder config = Node.config(directory, CacheMode.LOCAL, 1);
    try (Node node = Node.local(config)) {
      node.cache().put("key", "value");
      assertThatThrownBy(() -> node.manager.createCache("second", config.build()))
          .hasStackTraceContaining(directory.toString());
    }
    try (Node node = Node.local(config)) {
      assertThat(node.stored("key")).isEqualTo("value");
    }
  }
}
