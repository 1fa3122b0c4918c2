package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.internal.cli.size.Answer;
import io.spillcache.internal.cli.size.Point;
import io.spillcache.internal.cli.size.Today;
import io.spillcache.internal.cli.trace.Request;
import io.spillcache.internal.cli.trace.Trace;
import io.spillcache.internal.cli.trace.Workload;
import io.spillcache.internal.record.Ending;
import io.spillcache.internal.record.Event;
import io.spillcache.internal.record.RecordingWriter;
import io.spillcache.internal.record.Subject;
import io.spillcache.internal.record.Totals;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** From a live cache, through its recording, to an answer. */
class RecordingTest {
  private static final long MIB = 1 << 20;

  @TempDir Path directory;

  private final AtomicLong now = new AtomicLong(1_700_000_000_000L);

  private CacheConfig.Builder config(long ram) {
    return CacheConfig.builder().ramSize(ram).clock(() -> Instant.ofEpochMilli(now.get()));
  }

  private static Answer size(String options, Object... files) {
    return new Gson().fromJson(Cli.run("", "size --json " + options, files).text(), Answer.class);
  }

  /** Reads, and fills after a miss, as a service does. Gives the hit ratio. */
  private double serve(HybridCache cache, int requests, long seed) {
    Request request = new Request();
    Trace trace = new Workload(requests * seed, 60_000, 0.9, 200, 600, 0, 1, 7).open();
    byte[] into = new byte[600];
    int hits = 0;
    for (long i = 0; trace.next(request); i++) {
      if (i >= requests * (seed - 1)) {
        now.incrementAndGet();
        String key = "key-" + request.id;
        if (cache.get(key, into) >= 0) {
          hits++;
        } else {
          cache.put(key, new byte[(int) request.size]);
        }
      }
    }
    return (double) hits / requests;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTenthOfTheKeysPredictsTheLiveHitRatio(boolean warm) throws Exception {
    Path file = directory.resolve("trace.rec");
    double live;
    try (HybridCache cache = HybridCache.create(config(12 * MIB).build())) {
      if (warm) {
        var unused = serve(cache, 150_000, 1);
      }
      try (AutoCloseable unused = cache.record(file, 0.1)) {
        live = serve(cache, 150_000, 2);
      }
    }
    Answer answer = size("", file);
    assertThat(answer.today().liveHitRatio()).isEqualTo(live);
    assertThat(answer.today().startedWarm()).isEqualTo(warm);
    assertThat(answer.today().predicted().hitRatio()).isCloseTo(live, within(0.02));
    assertThat(answer.today().predicted().ramBytes()).isEqualTo(12 * MIB);
    assertThat(answer.points()).contains(answer.today().predicted());
    assertThat(answer.trace().reads()).isEqualTo(150_000);
    assertThat(answer.trace().sampleRate()).isEqualTo(0.1);
    assertThat(answer.trace().seconds()).isCloseTo(150, within(1.0));
    assertThat(Cli.run("", "size", file).text())
        .containsPattern("12 MiB +none .* today")
        .contains("Today's cache, with 12 MiB RAM");

    if (!warm) {
      JsonObject replayed = Cli.run("", "replay --json", file).json();
      assertThat(replayed.get("ramBytes").getAsDouble()).isCloseTo(1.2 * MIB, withinPercentage(1));
      assertThat(replayed.get("nvmBytes").getAsLong()).isZero();
      assertThat(replayed.get("hitRatio").getAsDouble()).isCloseTo(live, within(0.02));
    }
  }

  @Test
  void aLargerCacheDoesNotPayForTheFillsOfTheRecordedOne() throws Exception {
    Path file = directory.resolve("trace.rec");
    try (HybridCache cache = HybridCache.create(config(MIB).build());
        AutoCloseable unused = cache.record(file, 1)) {
      for (int i = 0; i < 2000; i++) {
        now.addAndGet(1000);
        assertThat(cache.get("never stored")).isNull();
        if (cache.get("key-" + i % 500) == null) {
          cache.put("key-" + i % 500, new byte[8000]);
        }
      }
    }
    Point larger = size("--ram 1MiB --nvm 16MiB", file).points().get(0);
    assertThat(larger.hitRatio()).isEqualTo(1500 / 4000.0);
    assertThat(larger.nvmBytesWritten()).isLessThan(500 * 8200);
  }

  @Test
  void whatEndsAValueInTheCacheEndsItInThePrediction() throws Exception {
    Path file = directory.resolve("trace.rec");
    try (HybridCache cache = HybridCache.create(config(MIB).build())) {
      ObjectCache<String, String> users =
          ObjectCache.of(cache, "users", Codecs.strings(), Codecs.strings());
      ObjectCache<String, String> orders =
          ObjectCache.of(cache, "orders", Codecs.strings(), Codecs.strings());
      try (AutoCloseable unused = cache.record(file, 1)) {
        for (int round = 0; round < 12; round++) {
          now.addAndGet(1000);
          assertThat(users.get("ann", key -> "x")).isEqualTo(orders.get("ann", key -> "x"));
          if (cache.get("brief") == null) {
            cache.put("brief", new byte[9], Duration.ofMillis(2500));
          }
          if (round % 4 == 1) {
            users.invalidateAll();
          } else if (round == 7) {
            cache.clear();
          }
        }
      }
    }
    Today today = size("", file).today();
    assertThat(today.predicted().hitRatio()).isEqualTo(today.liveHitRatio()).isLessThan(0.75);
  }

  @Test
  void recordingsOfSeveralHostsMergeAtTheSmallestShare() throws Exception {
    List<Path> files = List.of(directory.resolve("a.rec"), directory.resolve("b.rec"));
    for (Path file : files) {
      try (HybridCache cache = HybridCache.create(config(MIB).build());
          AutoCloseable unused = cache.record(file, file.endsWith("a.rec") ? 1 : 0.5)) {
        IntStream.range(0, 4000).forEach(key -> cache.put("key-" + key, new byte[9]));
      }
    }
    Answer.Facts both = size("", files.toArray()).trace();
    assertThat(both.requests()).isEqualTo(8000);
    assertThat(both.keys()).isBetween(3800L, 4200L);
    assertThat(both.sampleRate()).isEqualTo(0.5);
    assertThat(Cli.run("1 a 1\n", "size -", files.get(0)).err()).contains("cannot be merged");
  }

  @Test
  void dropsAndAMissingEndAreWarnedOf() throws IOException {
    Path file = directory.resolve("trace.rec");
    try (OutputStream out = Files.newOutputStream(file)) {
      RecordingWriter writer =
          new RecordingWriter(out, new Subject(0.5, MIB, 0, Subject.CUSTOM, 0, 0), MIB);
      Event miss = new Event();
      IntStream.range(0, 30).forEach(i -> writer.add(miss));
      writer.write(new Totals(80, 0, 0), 10, Ending.OPEN);
      out.write(new byte[] {0, 0, 1, 0, 9, 9, 9, 9, 9});
    }
    Answer answer = size("", file);
    assertThat(answer.trace().reads()).isEqualTo(60);
    assertThat(answer.today().predicted().hitRatio()).isZero();
    assertThat(String.join(" ", answer.warnings()))
        .contains("dropped 10 of 40 requests", "last whole block");
    assertThat(Cli.run("", "replay", file).text()).contains("dropped 10 of 40 requests");
  }
}
