package io.spillcache.internal.persist;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;

class ProgressTest {
  @Test
  void aLongStepLogsItsShareEveryFiveSeconds() {
    Logger logger = Logger.getLogger("io.spillcache");
    List<String> lines = new ArrayList<>();
    AtomicLong nanos = new AtomicLong();
    Progress progress = new Progress("pages", "rewriting its flash tier", nanos::get);
    logger.setFilter(line -> !lines.add(line.getMessage()));
    try {
      for (int second = 1; second <= 12; second++) {
        nanos.addAndGet(TimeUnit.SECONDS.toNanos(1));
        progress.reached(64L * second, 64 * 20);
      }
    } finally {
      logger.setFilter(null);
    }

    assertThat(lines)
        .containsExactly(
            "Cache pages is rewriting its flash tier: 25% done",
            "Cache pages is rewriting its flash tier: 50% done");
  }
}
