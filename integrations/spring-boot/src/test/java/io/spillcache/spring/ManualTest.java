package io.spillcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starts an application with each block of the starter's properties in the manual. */
class ManualTest {
  private static final Pattern BLOCK = Pattern.compile("```properties\\R(spillcache\\.[^`]*)```");

  @ParameterizedTest
  @ValueSource(strings = {"README.md", "docs/spring-boot.md"})
  void itsPropertiesWork(String page, @TempDir Path scratch) throws IOException {
    String text = Files.readString(Path.of(System.getProperty("spillcache.root"), page));
    List<String> blocks = BLOCK.matcher(text).results().map(block -> block.group(1)).toList();
    assertThat(blocks).isNotEmpty();
    for (String block : blocks) {
      Path directory = Files.createTempDirectory(scratch, "app");
      Stream<String> properties =
          block
              .lines()
              .filter(line -> !line.startsWith("#"))
              .map(
                  line ->
                      line.replaceFirst(
                          "=(?=cache-state|traffic)",
                          Matcher.quoteReplacement("=" + directory + File.separator)));
      Stream<String> memory =
          Stream.of("spillcache.shared-memory-directory=" + directory)
              .filter(unused -> block.contains("persistence"));
      try (var app = Apps.bare(Stream.concat(properties, memory).toArray(String[]::new))) {
        Apps.cache(app, "users").put(1, "Ada");
        assertThat(Apps.cache(app, "users").get(1, String.class)).isEqualTo("Ada");
      }
    }
  }
}
