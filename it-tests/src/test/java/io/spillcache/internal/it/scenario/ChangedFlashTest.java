package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.RandomAccessFile;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The real flash tier is cut short or left out, with no gate in between. */
class ChangedFlashTest extends Scenario {
  @ParameterizedTest
  @EnumSource(names = {"FILE", "FILE_JDK"})
  void aFileThatIsCutShortUnderTheCacheGivesCountedMisses(Setup setup) throws IOException {
    start(setup);
    load("k", 10, 8 * KIB);
    spillAll();
    put("in RAM", 1, 100);

    try (RandomAccessFile file = new RandomAccessFile(directory.resolve("flash").toFile(), "rw")) {
      file.setLength(8 * KIB); // The label, and half of the first record.
    }

    assertThat(countLoaded("k", 10)).isZero();
    assertThat(cache.stats().nvmErrors() + cache.stats().nvmUnreadable()).isEqualTo(10);
    assertThat(version("in RAM")).isEqualTo(1);
  }

  /** A killed run saves nothing, so its start must already have disowned flash. */
  @ParameterizedTest
  @EnumSource(names = {"FILE", "ROCKSDB_JDK"})
  void aRunWithoutFlashThatIsKilledStillEndsWhatFlashHeld(Setup setup) {
    config.persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    CacheConfig ramOnly = config.build();
    start(setup);
    load("k", 2, 100);
    spillAll();
    assertThat(cache.stats().nvmItems()).isEqualTo(2);
    auditBeforeTheEnd();
    cache.close();

    Engine between = Engine.start(ramOnly, Intent.OPEN, Seams.REAL);
    between.put("k0", value("k0", 2, 100));
    between.remove("k1");
    between.abandon();

    try (HybridCache next = HybridCache.open(config.build())) {
      assertThat(next.get("k0")).isNull();
      assertThat(next.get("k1")).isNull();
    }
    assertThat(takeLog())
        .satisfiesExactly(
            line -> assertThat(line.getMessage()).contains("starts WARM", "its RAM tier"),
            line -> assertThat(line.getMessage()).contains("starts COLD"));
  }
}
