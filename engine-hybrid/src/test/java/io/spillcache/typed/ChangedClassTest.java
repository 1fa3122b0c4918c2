package io.spillcache.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Stores with one version of each class, and reads with the next. */
class ChangedClassTest {
  private static final String BEFORE =
      """
      record Moved(String first, String last, int a, int b) { Moved() { this("Ada", "King", 1, 2); } }
      class MovedPlain { String first = "Ada"; String last = "King"; }
      record Renamed(String first, String last) { Renamed() { this("Ada", "King"); } }
      record Retyped(int count) { Retyped() { this(1); } }
      class Grown { int a = 1; }
      class Shrunk { int a = 1; int b = 2; }
      class Holder { java.util.List<Object> parts = java.util.List.of(new Renamed()); }
      class Generic { java.util.List<String> parts = java.util.List.of("a"); }
      class Heir extends Grown {}
      enum Colour { RED, GREEN, BLUE }
      class Painted { Colour colour = Colour.RED; }
      class Faded { Colour colour = Colour.BLUE; }
      """;
  private static final String AFTER =
      """
      record Moved(int b, String last, int a, String first) {}
      class MovedPlain { String last; String first; public String toString() { return first + " " + last; } }
      record Renamed(String family, String given) {}
      record Retyped(long count) {}
      class Grown { int a; int b; }
      class Shrunk { int b; }
      class Holder { java.util.List<Object> parts; }
      class Generic { java.util.List<Integer> parts; }
      class Heir extends Grown {}
      enum Colour { GREEN, RED }
      class Painted { Colour colour; public String toString() { return "" + colour; } }
      class Faded { Colour colour; }
      """;

  private static URLClassLoader before;
  private static URLClassLoader after;

  @BeforeAll
  static void compile(@TempDir Path directory) throws IOException {
    before = compile(directory.resolve("before"), BEFORE);
    after = compile(directory.resolve("after"), AFTER);
  }

  private static URLClassLoader compile(Path directory, String source) throws IOException {
    Path file = Files.writeString(Files.createDirectory(directory).resolve("All.java"), source);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", directory.toString(), file.toString()))
        .isZero();
    return new URLClassLoader(new URL[] {directory.toUri().toURL()});
  }

  @AfterAll
  static void close() throws IOException {
    before.close();
    after.close();
  }

  private static Object oldObject(String name) throws ReflectiveOperationException {
    Constructor<?> constructor = before.loadClass(name).getDeclaredConstructor();
    constructor.setAccessible(true);
    return constructor.newInstance();
  }

  /** The codec that names the class in its bytes, or the one that need not. */
  @SuppressWarnings("unchecked")
  private static Codec<Object> codec(ClassLoader version, String name, boolean named)
      throws ClassNotFoundException {
    return named
        ? CodecFactory.defaults().withClassLoader(version).objects(Object.class)
        : (Codec<Object>) Codecs.objects(version.loadClass(name));
  }

  @ParameterizedTest
  @CsvSource({
    "Moved, 'Moved[b=2, last=King, a=1, first=Ada]'",
    "MovedPlain, Ada King",
    "Painted, RED"
  })
  void aReorderedClassReadsRight(String name, String expected) throws Exception {
    for (boolean named : new boolean[] {false, true}) {
      byte[] stored = codec(before, name, named).encode(oldObject(name));
      assertThat(codec(after, name, named).decode(stored)).hasToString(expected);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"Renamed", "Retyped", "Grown", "Shrunk", "Holder", "Generic", "Heir", "Faded"})
  void anyOtherChangeDoesNotDecode(String name) throws Exception {
    for (boolean named : new boolean[] {false, true}) {
      byte[] stored = codec(before, name, named).encode(oldObject(name));
      Codec<Object> changed = codec(after, name, named);
      assertThatIOException()
          .isThrownBy(() -> changed.decode(stored))
          .withMessageMatching("(?s).*(has changed|BLUE).*");
    }
  }

  @Test
  void aKeyOfAReorderedRecordIsTheSameKey() throws Exception {
    byte[] stored =
        CodecFactory.defaults()
            .withClassLoader(before)
            .keys(Object.class)
            .encode(oldObject("Moved"));
    Codec<Object> keys = CodecFactory.defaults().withClassLoader(after).keys(Object.class);
    assertThat(keys.decode(stored)).hasToString("Moved[b=2, last=King, a=1, first=Ada]");
    assertThat(keys.encode(keys.decode(stored))).isEqualTo(stored);
  }
}
