package io.spillcache.internal.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The list of signatures only grows: a program that uses any of them must keep working. */
class PublicSignaturesTest {
  private static final Path SOURCES = Page.ROOT.resolve("engine-hybrid/src/main/java");
  private static final Path LIST = Page.ROOT.resolve("docs/src/test/resources/public-api.txt");

  private final Set<String> found = new TreeSet<>();

  @Test
  void theApiIsWhatTheListSays() throws IOException, ClassNotFoundException {
    try (Stream<Path> tree = Files.walk(SOURCES)) {
      for (Path file : tree.filter(Files::isRegularFile).toList()) {
        String name = SOURCES.relativize(file).toString().replaceAll("[/\\\\]", ".");
        if (!name.contains("internal") && !name.contains("package-info")) {
          collect(Class.forName(name.replace(".java", "")));
        }
      }
    }
    List<String> listed = Files.readAllLines(LIST);
    assertThat(listed.stream().filter(line -> !found.contains(line)))
        .as("signatures that are gone")
        .isEmpty();
    assertThat(found.stream().filter(line -> !listed.contains(line)))
        .as("new signatures, to be added to %s", LIST)
        .isEmpty();
    assertThat(found).as("the public API").noneMatch(line -> line.contains(".internal."));
  }

  private void collect(Class<?> type) {
    if (!Modifier.isPublic(type.getModifiers())) {
      return;
    }
    add(type.toGenericString());
    Stream.concat(
            Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .filter(parent -> !parent.equals(Object.class))
        .forEach(parent -> add(type.getName() + " is a " + parent.getTypeName()));
    Stream.of(type.getConstructors()).map(Constructor::toGenericString).forEach(this::add);
    Stream.of(type.getFields()).map(Field::toGenericString).forEach(this::add);
    Stream.of(type.getDeclaredMethods())
        .filter(method -> Modifier.isPublic(method.getModifiers()) && !method.isSynthetic())
        .map(Method::toGenericString)
        .forEach(this::add);
    Stream.of(type.getDeclaredClasses()).forEach(this::collect);
  }

  /** Without the modifiers that differ between JDKs, or that a caller cannot see. */
  private void add(String signature) {
    found.add(
        signature.replaceAll("\\b(public|abstract|default|final|sealed) |java\\.lang\\.", ""));
  }
}
