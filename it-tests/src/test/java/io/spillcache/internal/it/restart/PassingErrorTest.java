package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** An I/O error that says nothing of what is stored fails the start, and loses nothing. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PassingErrorTest {
  @TempDir Path root;

  /** A link to itself is an error even for root, whom permissions would not stop. */
  private void assertOpenFailsWithout(Path file, CacheConfig config) throws IOException {
    Path aside = Files.move(file, root.resolve("aside"));
    Files.createSymbolicLink(file, file);
    assertThrows(UncheckedIOException.class, () -> HybridCache.open(config).close());
    Files.delete(file);
    Files.move(aside, file);
  }

  @Test
  void theDatabaseCannotBeOpened() throws IOException {
    Site site = new Site(root, Setup.ROCKSDB).filled();
    Path lock = site.flash().resolve("LOCK");
    assertOpenFailsWithout(lock, site.config());
    assertOpenFailsWithout(lock, site.builder().ramSize(2 * Site.RAM_BYTES).build());
    site.assertWhole();

    Engine.start(site.config(), Intent.ATTACH, Seams.REAL).abandon();
    assertOpenFailsWithout(lock, site.config());
    try (HybridCache cache = HybridCache.open(site.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isGreaterThan(Items.COUNT / 2);
    }
  }

  @Test
  void aFileOfTheCacheCannotBeReached() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    assertOpenFailsWithout(site.metadata(), site.config());
    assertOpenFailsWithout(site.memory(), site.config());
    assertOpenFailsWithout(
        site.directory().resolve("spillcache.index"),
        site.builder().ramSize(2 * Site.RAM_BYTES).build());
    site.assertWhole();
  }

  @Test
  void theIndexCannotBeMapped() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    Path index = site.memoryFile(".index");
    Path aside = root.resolve("aside");
    // The hasher is made after the files were examined, and before the index is mapped.
    Seams hiding =
        new Seams() {
          @Override
          public KeyHasher hasher(long seed) {
            assertThat(index.toFile().renameTo(aside.toFile())).isTrue();
            return Seams.REAL.hasher(seed);
          }
        };
    assertThrows(
        UncheckedIOException.class, () -> Engine.start(site.config(), Intent.OPEN, hiding).close());
    Files.move(aside, index);
    site.assertWhole();
  }
}
