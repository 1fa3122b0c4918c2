package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.MISS;
import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.ReadHandle;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class ClockStepTest extends Scenario {
  private static final Duration TTL = Duration.ofSeconds(30);

  @OnFlash
  void whatHasExpiredStaysExpiredInBothTiers(Setup setup) {
    start(setup);
    cache.put("on flash", value("on flash", 1, 100), TTL);
    spillAll();
    cache.put("in RAM", value("in RAM", 1, 100), TTL);
    scheduler.stopTicks();
    pass(TTL);
    put("a call that reads the clock", 1, 100);

    pass(Duration.ofHours(-1));

    assertThat(version("on flash")).isEqualTo(MISS);
    assertThat(version("in RAM")).isEqualTo(MISS);
  }

  @Everywhere
  void aTimeToLiveTakesAsLongAsItSaysAfterAStepEitherWay(Setup setup) {
    start(setup);
    Instant users = START;
    for (Duration step :
        List.of(Duration.ofDays(-400), Duration.ofDays(4000), Duration.ofDays(-4000))) {
      put("a call that reads the clock", 1, 100);
      pass(step);
      users = users.plus(step);
      cache.put("k", value("k", 1, 100), TTL);
      try (ReadHandle item = cache.find("k")) {
        assertThat(item.creationTime()).isEqualTo(users);
        assertThat(item.expiryTime()).hasValue(users.plus(TTL));
      }

      pass(TTL.minusMillis(1));
      assertThat(version("k")).isEqualTo(1);
      pass(Duration.ofMillis(1));
      assertThat(version("k")).isEqualTo(MISS);
      users = users.plus(TTL);
    }
  }

  @Test
  void aStepBackWhileTheCacheIsDownRevivesNothing() {
    config.persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    start(Setup.FILE);
    cache.put("k", value("k", 1, 100), TTL);
    spillAll();
    pass(TTL);
    put("a call that reads the clock", 1, 100);
    cache.close();

    pass(Duration.ofHours(-1));
    restart();

    assertThat(version("k")).isEqualTo(MISS);
    assertThat(version("a call that reads the clock")).isEqualTo(1);
  }
}
