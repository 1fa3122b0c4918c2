package io.spillcache.jcache;

import static io.spillcache.jcache.Managers.persistent;
import static io.spillcache.jcache.Managers.untyped;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.spi.CachingProvider;
import javax.tools.ToolProvider;
import org.hibernate.cache.internal.BasicCacheKeyImplementation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EntityLayoutsTest {
  @TempDir Path directory;

  @Test
  void stateThatWasCachedForOtherFieldsIsAMiss() throws IOException {
    Object entity = new BasicCacheKeyImplementation(1L, "User", 1);
    Object collection = new BasicCacheKeyImplementation(1L, "User.homes", 1);
    deploy(
        "String town;",
        cache -> {
          cache.put(entity, "state");
          cache.put(collection, "state");
        });
    deploy("String town; void more() {}", cache -> assertThat(cache).hasSize(2));
    deploy(
        "String street; String town;",
        cache -> {
          assertThat(cache.get(entity)).isNull();
          assertThat(cache.get(collection)).isNull();
        });
  }

  private void deploy(String ofAddress, Consumer<Cache<Object, Object>> run) throws IOException {
    Path classes = Files.createTempDirectory(directory, "classes");
    Path source =
        Files.writeString(
            classes.resolve("User.java"),
            "class User { java.util.List<Address> homes; } class Address {" + ofAddress + "}");
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", classes.toString(), source.toString()))
        .isZero();
    Path file = Files.writeString(classes.resolve("p"), "ram-size=2MiB\n" + persistent(directory));
    try (URLClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()});
        CachingProvider provider = new SpillcacheCachingProvider()) {
      run.accept(
          untyped(provider.getCacheManager(file.toUri(), loader, new Properties()), "users"));
    }
  }
}
