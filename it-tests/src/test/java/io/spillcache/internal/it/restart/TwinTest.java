package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two copies of a cache each run once, alike but for their values. Neither takes the other's. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class TwinTest {
  @TempDir Path root;

  private static void run(Site site, long version, boolean killed) {
    try (Engine cache = Engine.start(site.config(), Intent.OPEN, Seams.REAL)) {
      assertThat(cache.startMode()).isNotEqualTo(StartMode.COLD);
      Items.put(cache, 0, Items.COUNT, version);
      cache.flush();
      if (killed) {
        cache.abandon();
      }
    }
  }

  private static Path part(Site site, String name) throws IOException {
    return switch (name) {
      case "flash" -> site.flash();
      case ".ram", ".index" -> site.memoryFile(name);
      default -> site.directory().resolve(name);
    };
  }

  @ParameterizedTest
  @CsvSource({
    "FILE, flash, false, WARM",
    "FILE, flash, true, COLD",
    "ROCKSDB, flash, false, WARM",
    "ROCKSDB, flash, true, COLD",
    "FILE, spillcache.meta, false, COLD",
    "FILE, spillcache.groups, false, COLD",
    "FILE, spillcache.groups, true, COLD",
    "FILE, .ram, false, NVM_ONLY",
    "FILE, .index, false, WARM",
    "FILE, .index, true, COLD"
  })
  void aFileOfTheTwinIsNotUsed(Setup setup, String name, boolean killed, StartMode expected)
      throws IOException {
    Site original = new Site(root.resolve("original"), setup).filled();
    Site copy = new Site(Files.createDirectory(root.resolve("copy")), setup);
    Trees.copy(original.directory(), copy.directory());
    Trees.copy(original.flash(), copy.flash());
    original.loseMemory();
    run(original, 2, killed);
    run(copy, 3, killed);
    Trees.copy(part(original, name), part(copy, name));
    try (HybridCache cache = HybridCache.open(copy.config())) {
      Items.hits(cache, 0, Items.COUNT, 3);
      assertThat(cache.startMode()).isEqualTo(expected);
    }
  }
}
