package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.StartMode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The write budget, and what admission has learned, outlast a clean restart. */
class LearnedStateTest {
  private static final int MIB = 1 << 20;
  private static final byte[] VALUE = new byte[2000];

  private final AtomicLong millis = new AtomicLong(1_900_000_000_000L);
  private Site site;
  private int serial;

  @BeforeEach
  void place(@TempDir Path root) {
    site = new Site(root, Setup.FILE);
  }

  /** Six hours earn 2 MiB. */
  private NvmConfig budget(NvmConfig nvm) {
    return nvm.withWriteBudget(8 * MIB);
  }

  private CacheStats run(UnaryOperator<NvmConfig> policy, Consumer<HybridCache> work) {
    NvmConfig nvm = NvmConfig.file(site.flash(), 4 * MIB).withMaxSpillWait(Duration.ofMinutes(1));
    CacheConfig config =
        site.ramOnly()
            .nvm(policy.apply(nvm))
            .clock(() -> Instant.ofEpochMilli(millis.get()))
            .build();
    try (HybridCache cache = HybridCache.open(config)) {
      work.accept(cache);
      cache.flush();
      return cache.stats();
    }
  }

  private Consumer<HybridCache> write(int count) {
    return cache -> {
      for (int i = 0; i < count; i++) {
        cache.put("k" + serial++, VALUE);
      }
    };
  }

  private void saveSixHours() {
    var unused = run(this::budget, cache -> millis.addAndGet(Duration.ofHours(6).toMillis()));
  }

  private Path savedFile() {
    return site.directory().resolve("spillcache.admission");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void savingsAreSpentOnceAfterARestart(boolean losesMemory) throws IOException {
    saveSixHours();
    if (losesMemory) {
      site.loseMemory();
    }
    assertThat(run(this::budget, write(3000)).nvmBytesWritten())
        .isBetween(2L * MIB, 21L * MIB / 10);
    assertThat(run(this::budget, write(3000)).spills()).isLessThan(3);
  }

  @Test
  void theTimeBetweenTwoRunsEarnsToo() {
    assertThat(run(this::budget, write(1000)).spills()).isLessThan(2);
    millis.addAndGet(Duration.ofHours(3).toMillis());
    assertThat(run(this::budget, write(1000)).spills()).isBetween(490L, 520L);
  }

  @Test
  void anEarlierRunsSavingsAreNotSpentAgain() throws IOException {
    saveSixHours();
    byte[] savings = Files.readAllBytes(savedFile());
    assertThat(run(this::budget, write(3000)).spills()).isGreaterThan(1000);
    Files.write(savedFile(), savings);
    assertThat(run(this::budget, write(3000)).spills()).isLessThan(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void damageCostsTheSavingsAndNoItem(boolean cut) throws IOException {
    saveSixHours();
    byte[] bytes = Files.readAllBytes(savedFile());
    bytes[30] ^= 1;
    Files.write(savedFile(), cut ? new byte[3] : bytes);
    Consumer<HybridCache> warm = cache -> assertThat(cache.startMode()).isEqualTo(StartMode.WARM);
    assertThat(run(this::budget, warm.andThen(write(1000))).spills()).isLessThan(2);
  }

  @Test
  void savingsOutlastAChangeOfPolicy() {
    saveSixHours();
    UnaryOperator<NvmConfig> adaptive = nvm -> budget(nvm).withAdmission(Admission.adaptive());
    assertThat(run(adaptive, write(1200)).drops()).isZero();
  }

  @Test
  void adaptiveAdmissionGoesOnRefusingAndKnowsWhomItRefused() {
    UnaryOperator<NvmConfig> adaptive = nvm -> nvm.withAdmission(Admission.adaptive());
    assertThat(run(adaptive, write(7000)).drops(DropReason.ADMISSION)).isGreaterThan(3000);
    assertThat(run(adaptive, write(500)).spills()).isLessThan(100);

    serial -= 1500; // These keys were evicted, and mostly refused, before one restart or both.
    assertThat(run(adaptive, write(900)).spills()).isGreaterThan(300);
  }
}
