package io.spillcache.internal.it.restart;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Metadata;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What any release stored opens whole. docs/formats.md says what to do if this fails. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FormatFixtureTest {
  @TempDir Path root;

  static List<Path> all() throws IOException {
    return Trees.files(Fixture.FOLDER);
  }

  static Stream<Path> shutDown() throws IOException {
    return all().stream().filter(zip -> !zip.getFileName().toString().contains("-killed"));
  }

  private Fixture unpacked(Path zip) throws IOException {
    Fixture fixture = Fixture.of(zip, root);
    fixture.unpack(zip);
    return fixture;
  }

  @Test
  void everyVersionHasItsFixtures() throws IOException {
    for (int version = 1; version <= Metadata.VERSION; version++) {
      assertThat(all()).containsAll(Fixture.zipsOf(version));
    }
  }

  @ParameterizedTest
  @MethodSource("all")
  void theStoredCacheOpensWhole(Path zip) throws IOException {
    Fixture fixture = unpacked(zip);
    fixture.settle();
    Intent intent = fixture.killed() ? Intent.OPEN : Intent.ATTACH;
    try (Engine cache = Engine.start(fixture.config(), intent, Fixture.ONE_BOOT)) {
      if (fixture.killed()) {
        assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
        Stock.assertFlashOnly(cache, fixture.flashItems());
      } else {
        Stock.assertBothTiers(cache);
      }
    }
    ByteBuffer lock = ByteBuffer.allocate(16).put("SPILLLCK".getBytes(US_ASCII));
    assertThat(root.resolve("spillcache.lock"))
        .hasBinaryContent(lock.putLong(ProcessHandle.current().pid()).array());
  }

  @ParameterizedTest
  @MethodSource("shutDown")
  void theStoredCacheKeepsItsFlashWhenRestoredElsewhere(Path zip) throws IOException {
    Fixture fixture = unpacked(zip);
    try (HybridCache cache = HybridCache.open(fixture.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
      assertThat(Trees.files(root.resolve("memory"))).hasSize(2);
      Stock.assertFlashOnly(cache, fixture.flashItems());
    }
  }

  @ParameterizedTest
  @MethodSource("shutDown")
  void theStoredCacheOpensWholeWithOtherSizes(Path zip) throws IOException {
    Fixture fixture = unpacked(zip);
    fixture.settle();
    try (Engine cache = Engine.start(fixture.larger(), Intent.OPEN, Fixture.ONE_BOOT)) {
      Stock.assertKept(cache, Stock.ITEMS);
    }
  }

  /** Writes only what is missing, so that a changed layout cannot replace its own evidence. */
  @Test
  @EnabledIfSystemProperty(named = "fixture.write", matches = "true")
  void write() throws IOException {
    Files.createDirectories(Fixture.FOLDER);
    for (Path zip : Fixture.zipsOf(Metadata.VERSION)) {
      if (!Files.exists(zip)) {
        Fixture.of(zip, Files.createTempDirectory(root, "cache")).write(zip);
      }
      assertThat(zip).isNotEmptyFile();
    }
  }
}
