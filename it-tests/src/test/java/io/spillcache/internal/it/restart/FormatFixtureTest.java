package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Metadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Fails when a stored layout changes without a new version. docs/formats.md says what to do. */
class FormatFixtureTest {
  @TempDir Path root;

  private Fixture unpacked(Setup setup) throws IOException {
    Fixture fixture = new Fixture(root.toRealPath(), setup);
    fixture.unpack(Metadata.VERSION);
    return fixture;
  }

  @OnBothBackEnds
  void theStoredCacheAttaches(Setup setup) throws IOException {
    Fixture fixture = unpacked(setup);
    fixture.claimToBeIn(fixture.directory());
    try (Engine cache = Engine.start(fixture.config(), Intent.ATTACH, Fixture.ONE_BOOT)) {
      Stock.assertBothTiers(cache);
    }
  }

  @OnBothBackEnds
  void theStoredCacheKeepsItsFlashWhenRestoredElsewhere(Setup setup) throws IOException {
    Fixture fixture = unpacked(setup);
    long onFlash = fixture.metadata().saved().nvmItems();
    try (HybridCache cache = HybridCache.open(fixture.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
      assertThat(Trees.files(root.resolve("memory"))).hasSize(2);
      Stock.assertFlashOnly(cache, onFlash);
    }
  }

  @OnBothBackEnds
  @EnabledIfSystemProperty(named = "fixture.write", matches = "true")
  void write(Setup setup) throws IOException {
    Fixture fixture = new Fixture(root.toRealPath(), setup);
    Path zip = Path.of("src/test/resources", fixture.name(Metadata.VERSION));
    Files.createDirectories(zip.getParent());
    fixture.write(zip);
    assertThat(zip).isNotEmptyFile();
  }
}
