package io.spillcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts applications. */
final class Apps {
  /** With every auto-configuration, as an application has. */
  @EnableAutoConfiguration
  static class Whole {}

  /** With the starter's alone, which is quicker. */
  @ImportAutoConfiguration(SpillcacheAutoConfiguration.class)
  static class Bare {}

  private Apps() {}

  static ConfigurableApplicationContext start(List<Class<?>> sources, String... properties) {
    return new SpringApplicationBuilder(sources.toArray(Class<?>[]::new))
        .registerShutdownHook(false)
        .properties(
            "spring.main.banner-mode=off",
            "logging.level.root=off",
            "logging.level.io.spillcache=warn")
        .run(Stream.of(properties).map(property -> "--" + property).toArray(String[]::new));
  }

  static ConfigurableApplicationContext bare(String... properties) {
    return start(List.of(Bare.class), properties);
  }

  static Cache cache(ConfigurableApplicationContext app, String name) {
    return app.getBean(CacheManager.class).getCache(name);
  }

  /** What is logged while the action runs. */
  static String logOf(Runnable action) {
    PrintStream out = System.out;
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    System.setOut(new PrintStream(log, true, UTF_8));
    try {
      action.run();
    } finally {
      System.setOut(out);
    }
    return log.toString(UTF_8);
  }
}
