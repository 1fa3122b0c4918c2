package io.spillcache.internal.chronicle;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.metrics.CacheMetrics;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import net.openhft.chronicle.bytes.BytesMarshallable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a JVM of its own can show: what gets loaded, and what gets printed. */
class FreshJvmTest {
  private static final String MARK = "now Chronicle";

  @ParameterizedTest
  @ValueSource(strings = {"view", "codec"})
  void chronicleLoadsOnlyWhenUsedAndPrintsNothing(String firstUse, @TempDir Path directory)
      throws Exception {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    if (Runtime.version().feature() >= 24) {
      command.add("--enable-native-access=ALL-UNNAMED");
      command.add("--sun-misc-unsafe-memory-access=allow");
    }
    command.addAll(List.of("-verbose:class", "-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(Application.class.getName(), firstUse));
    Files.writeString(directory.resolve("system.properties"), "of.the.directory=loaded");
    Path out = directory.resolve("out");
    Path err = directory.resolve("err");
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
    // The JVM itself announces these on standard error.
    builder.environment().keySet().removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
    Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroyForcibly();
    }

    assertThat(err).content().isEmpty();
    assertThat(process.exitValue()).isZero();
    String[] phases = Files.readString(out).split(MARK, -1);
    assertThat(phases[0].lines().filter(line -> line.contains(" net.openhft."))).isEmpty();
    assertThat(phases[1].lines().filter(line -> line.contains(" net.openhft.")))
        .isNotEmpty()
        .noneMatch(line -> line.contains("chronicle.analytics"));
    assertThat(phases[1].lines().filter(line -> line.startsWith("read ")))
        .containsExactlyInAnyOrder("read from a view", "read from a codec");
  }

  static final class Application {
    public static void main(String[] args) {
      CacheConfig config =
          CacheConfig.builder()
              .ramSize(1 << 20)
              .nvm(NvmConfig.file(Path.of("cache.nvm"), 8 << 20))
              .nativeAccess(args[0].equals("view"))
              .build();
      try (HybridCache cache = HybridCache.open(config)) {
        CacheMetrics.of(cache).bindTo(new SimpleMeterRegistry());
        ObjectCache<Long, String> names =
            ObjectCache.builder(cache, "n", Codecs.longs(), Codecs.strings()).front(9).build();
        for (int i = 0; i < 3; i++) {
          names.get(1L, Object::toString);
        }
        try (WriteHandle item = cache.allocate("k", 64)) {
          item.memory().putLong(1);
          cache.insertOrReplace(item);
        }

        // The JDK sets a property when it is first asked for the time zone.
        assertThat(ZoneId.systemDefault()).isNotNull();
        Map<Object, Object> properties = Map.copyOf(System.getProperties());
        System.out.println(MARK);
        if (args[0].equals("view")) {
          ViewUser.run(cache);
          Note.run(cache);
        } else {
          Note.run(cache);
          ViewUser.run(cache);
        }
        assertThat(Map.copyOf(System.getProperties())).isEqualTo(properties);
      }
    }

    private Application() {}
  }

  static final class ViewUser {
    static void run(HybridCache cache) {
      try (WriteHandle item = cache.findToWrite("k")) {
        item.bytes().writeUtf8("read from a view");
      }
      try (ReadHandle item = cache.find("k")) {
        System.out.println(item.bytes().readUtf8());
      }
    }

    private ViewUser() {}
  }

  static final class Note implements BytesMarshallable {
    private String text;

    static void run(HybridCache cache) {
      ObjectCache<Long, Note> notes =
          ObjectCache.of(cache, "notes", Codecs.longs(), Codecs.marshallable(Note::new));
      Note note = new Note();
      note.text = "read from a codec";
      notes.put(1L, note);
      System.out.println(notes.getIfPresent(1L).text);
    }
  }
}
