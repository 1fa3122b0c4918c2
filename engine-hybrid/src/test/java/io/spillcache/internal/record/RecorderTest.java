package io.spillcache.internal.record;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class RecorderTest {
  @TempDir Path directory;

  private final AtomicLong now = new AtomicLong(1_000_000);
  private Path file;
  private HybridCache cache;

  private record Contents(RecordingReader reader, List<Event> events) {
    static Contents of(InputStream in) throws IOException {
      try (in) {
        Contents contents = new Contents(new RecordingReader(in), new ArrayList<>());
        for (Event event = new Event(); contents.reader.next(event); event = new Event()) {
          contents.events.add(event);
        }
        return contents;
      }
    }

    static Contents of(Path file) throws IOException {
      return of(Files.newInputStream(file));
    }

    List<Long> ids() {
      return events.stream().map(event -> event.id).toList();
    }

    String brief() {
      return events.stream()
          .map(e -> e.kind + ":" + e.size + (e.ttl == 0 ? "" : "/" + e.ttl))
          .collect(Collectors.joining(" "));
    }
  }

  private CacheConfig.Builder config() {
    return CacheConfig.builder().ramSize(1 << 20).clock(() -> Instant.ofEpochMilli(now.get()));
  }

  @BeforeEach
  void start() {
    file = directory.resolve("trace.rec");
    cache = HybridCache.create(config().build());
  }

  @AfterEach
  void stop() {
    cache.close();
  }

  private static void lookUp(HybridCache in, int keys) {
    IntStream.range(0, keys).forEach(key -> assertThat(in.get("key-" + key)).isNull());
  }

  @Test
  void everyWayToReadWriteAndRemoveIsRecordedOnce() throws Exception {
    byte[] key = "secret-key".getBytes(UTF_8);
    cache.put("before", new byte[1]);
    try (AutoCloseable unused = cache.record(file, 1)) {
      assertThat(cache.get(key)).isNull();
      cache.put(key, "secret-value".getBytes(UTF_8), Duration.ofSeconds(9));
      now.addAndGet(2000);
      assertThat(cache.get(key)).hasSize(12);
      assertThat(cache.get(key, new byte[1])).isEqualTo(12);
      assertThat(cache.getAsync(key).join()).hasSize(12);
      assertThat(cache.getAll(List.of(key, "none"))).hasSize(2);
      cache.find(key).close();
      cache.findFast(key).close();
      cache.peek(key).close();
      cache.findToWrite(key).close();
      try (WriteHandle item = cache.allocate(key, 30)) {
        cache.insertOrReplace(item);
        cache.remove(item);
      }
      cache.remove(key);
      cache.clear();
    }
    cache.put("after", new byte[1]);

    Contents contents = Contents.of(file);
    assertThat(contents.brief())
        .isEqualTo(
            "MISS:0 WRITE:12/9000 "
                + "RAM_HIT:12 ".repeat(4)
                + "MISS:0 "
                + "RAM_HIT:12 ".repeat(3)
                + "WRITE:30 REMOVE:0 REMOVE:0 CLEAR:0");
    assertThat(contents.events.get(2).time - contents.events.get(0).time).isEqualTo(2000);
    assertThat(Set.copyOf(contents.ids())).hasSize(3);
    assertThat(contents.reader.totals()).isEqualTo(new Totals(9, 7, 2));
    assertThat(contents.reader.subject()).isEqualTo(new Subject(1, 1 << 20, 0, "all", 0, 1));
    assertThat(contents.reader.ending()).isEqualTo(Ending.CLOSED);
    assertThat(Files.readString(file, StandardCharsets.ISO_8859_1)).doesNotContain("secr");
  }

  @Test
  void aHitOnFlashIsToldFromOneInRamAndClosingTheCacheEndsTheRecording() throws IOException {
    NvmConfig nvm =
        NvmConfig.file(directory.resolve("nvm"), 8 << 20).withAdmission(Admission.probability(1));
    try (HybridCache hybrid = HybridCache.create(config().nvm(nvm).build())) {
      IntStream.range(0, 300).forEach(key -> hybrid.put("k" + key, new byte[8000]));
      hybrid.flush();
      var unused = hybrid.record(file, 1);
      assertThat(hybrid.get("k0")).isNotNull();
      assertThat(hybrid.getAll(List.of("k0", "k1"))).doesNotContainNull();
      try (ReadHandle handle = hybrid.find("k2")) {
        assertThat(handle.isPresent()).isTrue();
      }
    }
    Contents contents = Contents.of(file);
    assertThat(contents.brief())
        .isEqualTo("FLASH_HIT:8000 RAM_HIT:8000 FLASH_HIT:8000 FLASH_HIT:8000");
    assertThat(contents.reader.subject().nvmBytes()).isEqualTo(8 << 20);
    assertThat(contents.reader.ending()).isEqualTo(Ending.CLOSED);
  }

  @Test
  void everyCacheSamplesTheSameKeysAndCountsThemAll() throws Exception {
    Path other = directory.resolve("made/for/it.rec");
    try (HybridCache second = HybridCache.create(config().build());
        AutoCloseable unused = cache.record(file, 0.1);
        AutoCloseable unusedToo = second.record(other, 0.1)) {
      lookUp(cache, 10_000);
      lookUp(second, 10_000);
    }
    assertThat(Contents.of(file).ids())
        .hasSizeBetween(900, 1100)
        .isEqualTo(Contents.of(other).ids());
    assertThat(Contents.of(file).reader.totals().reads()).isEqualTo(10_000);
  }

  @Test
  void itStopsAtItsSizeLimit() throws Exception {
    try (AutoCloseable unused = cache.record(file, 1, 100_000)) {
      lookUp(cache, 20_000);
    }
    Contents contents = Contents.of(file);
    assertThat(Files.size(file)).isBetween(99_900L, 100_000L);
    assertThat(contents.reader.ending()).isEqualTo(Ending.FULL);
    assertThat((double) contents.reader.totals().reads())
        .isCloseTo(contents.events.size(), withinPercentage(5));
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aFileThatTakesNothingHoldsUpNoCallerAndTheLossIsCounted() throws Exception {
    assertThat(new ProcessBuilder("mkfifo", file.toString()).start().waitFor()).isZero();
    byte[] key = {1};
    Future<Contents> read;
    try (AutoCloseable unused = cache.record(file, 1)) {
      for (int i = 0; i < 300_000; i++) {
        cache.findFast(key).close();
      }
      InputStream pipe = new BufferedInputStream(new FileInputStream(file.toFile()));
      FutureTask<Contents> task = new FutureTask<>(() -> Contents.of(pipe));
      new Thread(task).start();
      read = task;
    }
    assertThat(read.get().reader.dropped())
        .isPositive()
        .isEqualTo(300_000 - read.get().events.size());
  }

  @Test
  void anEarlierRecordingIsKeptAndNoOtherFileIsTouched() throws Exception {
    for (int keys = 1; keys <= 3; keys++) {
      try (AutoCloseable unused = cache.record(file, 1)) {
        lookUp(cache, keys);
      }
    }
    assertThat(Contents.of(file).events).hasSize(3);
    assertThat(Contents.of(directory.resolve("trace.rec.1")).events).hasSize(2);

    Path notes = Files.writeString(directory.resolve("trace.rec.1"), "my own notes");
    for (Path taken : List.of(notes, file, directory)) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.record(taken, 1))
          .withMessageContaining("is not a recording");
    }
    assertThat(notes).hasContent("my own notes");
    assertThat(Contents.of(file).events).hasSize(3);
  }

  @Test
  void whatCannotBeRecordedIsRefusedByName() throws Exception {
    for (double share : new double[] {0, -1, 10, Double.NaN}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.record(file, share))
          .withMessageContaining("keyShare is " + share);
    }
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.record(file, 1, 10))
        .withMessageContaining("maxBytes is 10");
    assertThat(file).doesNotExist();
    try (AutoCloseable unused = cache.record(file, 1);
        HybridCache second = HybridCache.create(config().build())) {
      assertThatIllegalStateException()
          .isThrownBy(() -> cache.record(directory.resolve("b"), 1))
          .withMessageContaining("already recording");
      assertThatIllegalStateException()
          .isThrownBy(() -> second.record(file, 1))
          .withMessageContaining("is in use");
      assertThatThrownBy(() -> second.record(file.resolve("below"), 1))
          .isInstanceOf(UncheckedIOException.class);
    }
    cache.close();
    assertThatIllegalStateException().isThrownBy(() -> cache.record(file, 1));
  }

  @Test
  void closingAnEndedRecordingAgainLeavesTheNextOneAlone() throws Exception {
    AutoCloseable first = cache.record(file, 1);
    first.close();
    try (AutoCloseable unused = cache.record(file, 1)) {
      first.close();
      lookUp(cache, 2);
    }
    assertThat(Contents.of(file).events).hasSize(2);
  }
}
