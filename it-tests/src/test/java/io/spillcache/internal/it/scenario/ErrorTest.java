package io.spillcache.internal.it.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.ReadHandle;
import io.spillcache.StartMode;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.logging.LogRecord;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Errors on real threads. The simulation throws them at every step. */
class ErrorTest extends Scenario {
  private final AtomicBoolean hashingThrows = new AtomicBoolean();
  private int overflows;

  /** Eviction hashes its victim in the middle of a change. */
  private void throwWhenEvicting() {
    hash =
        real ->
            (key, length) -> {
              if (key[0] == 'k' && hashingThrows.getAndSet(false)) {
                throw new OutOfMemoryError("planted");
              }
              return real.hash(key, length);
            };
  }

  private void failAnEviction() {
    hashingThrows.set(true);
    assertThatThrownBy(() -> load("other", 400, 4 * KIB)).hasMessage("planted");
  }

  private void assertOneRecoveryIsLogged() {
    scheduler.tick();
    assertThat(takeLog())
        .map(LogRecord::getMessage)
        .singleElement()
        .asString()
        .contains("cut short");
  }

  @OnFlash
  void aChangeThatIsCutShortCostsItsShardButNoPinAndNoFlashCopy(Setup setup) {
    throwWhenEvicting();
    start(setup);
    put("in both", 1, 100);
    spillAll();
    assertThat(version("in both")).isEqualTo(1);
    put("pinned", 1, 100);
    load("k", 200, 4 * KIB);

    try (ReadHandle pinned = cache.find("pinned")) {
      failAnEviction();
      assertThat(cache.stats().ramItems()).isZero();
      load("later", 400, 4 * KIB);
      assertThat(Values.versionOf(pinned)).isEqualTo(1);
    }

    assertThat(version("in both")).isEqualTo(1);
    assertThat(countLoaded("later", 400)).isEqualTo(400);
    assertThat(cache.stats().recoveries()).isOne();
    assertThat(cache.stats().forgottenItems()).isBetween(200L, 260L);
    assertOneRecoveryIsLogged();
  }

  @Test
  void whatIsSavedAfterSuchAChangeIsWhole() {
    throwWhenEvicting();
    config.persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    start(Setup.RAM);
    load("k", 200, 4 * KIB);
    failAnEviction();
    load("after", 100, 4 * KIB);
    assertOneRecoveryIsLogged();

    restart();

    assertThat(cache.startMode()).isEqualTo(StartMode.WARM);
    assertThat(countLoaded("after", 100)).isEqualTo(100);
    assertThat(cache.stats().items()).isEqualTo(100);
  }

  @OnFlash
  void aCallAtEveryDepthOfTheStackIsWholeOrDoesNothing(Setup setup) {
    start(setup);
    load("k", 400, 4 * KIB);
    CompletableFuture<Void> unwound = new CompletableFuture<>();
    new Thread(
            null,
            () -> unwound.completeAsync(this::callWhileUnwinding, Runnable::run),
            "deep",
            200 * KIB)
        .start();
    unwound.join();

    assertThat(overflows).isGreaterThan(10);
    assertThat(cache.stats().forgottenItems()).isZero();
    IntStream.range(0, 400).forEach(i -> cache.remove("k" + i));
    assertThat(cache.stats().items()).isZero();
  }

  private Void callWhileUnwinding() {
    byte[][] keys =
        IntStream.range(0, 400).mapToObj(i -> ("k" + i).getBytes(UTF_8)).toArray(byte[][]::new);
    var unused = descend(keys, new byte[4 * KIB]);
    return null;
  }

  /** Returns how far it is from the stack's end. */
  @SuppressWarnings("InfiniteRecursion")
  private int descend(byte[][] keys, byte[] value) {
    int height;
    try {
      height = descend(keys, value) + 1;
    } catch (StackOverflowError end) {
      return 0;
    }
    try {
      if (height < 1200) {
        cache.put(keys[height % keys.length], value);
        cache.find(keys[7 * height % keys.length]).close();
      }
    } catch (StackOverflowError refused) {
      overflows++;
    }
    return height;
  }

  @Everywhere
  void aClockThatThrowsLeavesNoOlderValueAndStopsNoHousekeeping(Setup setup) {
    AtomicBoolean broken = new AtomicBoolean();
    AtomicReference<Instant> now = new AtomicReference<>(START);
    config.clock(
        () -> {
          if (broken.get()) {
            throw new IllegalStateException("no time");
          }
          return now.get();
        });
    start(setup);
    scheduler.stopTicks();
    load("k", 2, 100);
    cache.put("brief", new byte[1], Duration.ofSeconds(1));

    broken.set(true);
    assertThatThrownBy(() -> put("k0", 2, 100)).hasMessage("no time");
    assertThatThrownBy(() -> cache.remove("k1")).hasMessage("no time");
    scheduler.tick();
    broken.set(false);
    now.set(START.plusSeconds(1));

    assertOneRecoveryIsLogged();
    assertThat(cache.stats().items()).isZero();
  }

  @Test
  void theCachesThreadsOutliveWhatTheirTasksThrow() {
    start(Setup.FILE);
    scheduler.stopTicks();
    for (Executor thread : List.of(scheduler.filler(), scheduler.maintenance())) {
      Thread before = CompletableFuture.supplyAsync(Thread::currentThread, thread).join();
      thread.execute(
          () -> {
            throw new OutOfMemoryError("planted");
          });
      assertThat(CompletableFuture.supplyAsync(Thread::currentThread, thread).join())
          .isSameAs(before);
    }

    assertThat(cache.stats().recoveries()).isEqualTo(2);
    assertOneRecoveryIsLogged();
  }
}
