package io.spillcache.internal.docs;

import static io.spillcache.ShutdownStatus.SUCCESS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.persist.CacheDirectory;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.StringWriter;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Compiles and runs each block of Java in the manual, from the Markdown itself. */
class ExamplesTest {
  /** The build gives the tests a directory of their own, where examples' relative paths land. */
  private static final Path WORK = Path.of("").toAbsolutePath();

  private static URLClassLoader classes;

  static List<Example> examples() throws IOException {
    return Example.in(Page.all());
  }

  @BeforeAll
  static void compile(@TempDir Path output) throws IOException {
    assertThat(WORK).as("the working directory").endsWith(Path.of("target", "examples"));
    StringWriter errors = new StringWriter();
    List<String> options =
        List.of(
            "-d", output.toString(), "-proc:none", "-cp", System.getProperty("java.class.path"));
    boolean compiled =
        ToolProvider.getSystemJavaCompiler()
            .getTask(errors, null, null, options, null, examples())
            .call();
    assertThat(compiled).withFailMessage(errors::toString).isTrue();
    classes = new URLClassLoader(new URL[] {output.toUri().toURL()});
    classes.setDefaultAssertionStatus(true);
  }

  @AfterAll
  static void closeClasses() throws IOException {
    if (classes != null) {
      classes.close();
    }
  }

  @BeforeEach
  @AfterEach
  void emptyWorkingDirectory() throws IOException {
    List<Path> paths;
    try (Stream<Path> tree = Files.walk(WORK)) {
      paths = tree.skip(1).sorted(Comparator.reverseOrder()).toList();
    }
    for (Path directory : paths.stream().filter(Files::isDirectory).toList()) {
      try {
        CacheDirectory.drop(directory); // A persistent cache also has files in shared memory.
      } catch (IllegalArgumentException notACache) {
        // It is deleted below.
      }
    }
    for (Path path : paths) {
      Files.deleteIfExists(path);
    }
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("examples")
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void runsAndPrintsWhatItSays(Example example, @TempDir Path flash) throws Exception {
    CacheConfig config =
        CacheConfig.builder()
            .ramSize(16 << 20)
            .nvm(NvmConfig.file(flash.resolve("cache.nvm"), 16 << 20))
            .build();
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    PrintStream out = System.out;
    Class<?> type = classes.loadClass(example.className());
    try (HybridCache cache = example.isGivenACache() ? HybridCache.create(config) : null) {
      if (cache != null) {
        type.getField("cache").set(null, cache);
      }
      System.setOut(new PrintStream(printed, true, UTF_8));
      type.getMethod("main", String[].class).invoke(null, (Object) new String[0]);
      if (cache != null) {
        assertThat(cache.shutDown()).as("%s closes its handles", example).isEqualTo(SUCCESS);
      }
    } catch (InvocationTargetException e) {
      throw new AssertionError(example + " failed", e.getCause());
    } finally {
      System.setOut(out);
    }
    if (!example.output().isEmpty()) {
      assertThat(printed.toString(UTF_8).lines())
          .as("the output of %s", example)
          .containsExactlyElementsOf(example.output());
    }
  }
}
