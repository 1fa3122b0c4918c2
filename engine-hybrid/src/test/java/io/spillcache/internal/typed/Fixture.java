package io.spillcache.internal.typed;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.internal.api.ObjectSupport;
import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.nio.file.Path;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A small engine with flash and a clock to move. After each test nothing may be left held. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class Fixture {
  static final Codec<String> TEXT = Codecs.strings();

  final AtomicLong millis = new AtomicLong(1_800_000_000_000L);
  @TempDir Path directory;
  HybridCache engine;
  ObjectCache<String, String> cache;

  CacheConfig.Builder config() {
    return CacheConfig.builder()
        .ramSize(1 << 20)
        .nvm(NvmConfig.file(directory.resolve("cache.nvm"), 32 << 20))
        .clock(() -> Instant.ofEpochMilli(millis.get()));
  }

  @BeforeEach
  void start() {
    restart(config());
  }

  void restart(CacheConfig.Builder config) {
    if (engine != null) {
      engine.close();
    }
    engine = HybridCache.open(config.build());
    cache = named("test").build();
  }

  @AfterEach
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void checkAndStop() {
    try (HybridCache ending = engine) {
      Shared shared = Shared.of((ObjectSupport) ending);
      assertThat(shared.loads).as("keys still claimed").isEmpty();
      assertThat(shared.refreshes).as("keys still refreshing").isEmpty();
      assertThat(shared.turns.size()).as("turns").isZero();
      until(() -> shared.rescue.size() == 0);
      assertThat(ending.shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    }
  }

  ObjectCache.Builder<String, String> named(String name) {
    return ObjectCache.builder(engine, name, TEXT, TEXT);
  }

  /** Pushes all that the tests have stored out of RAM, and on to the device. */
  void spill() {
    for (int i = 0; i < 1000; i++) {
      engine.put("filler " + i, new byte[4000]);
    }
    engine.flush();
  }

  /** A loader, of any form, that must not be called. */
  @SuppressWarnings({"DoNotCallSuggester", "TypeParameterUnusedInFormals"})
  static <T> T unexpected(Object key) {
    throw new AssertionError("loaded " + key);
  }

  static <T> CompletableFuture<T> onThread(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, runnable -> new Thread(runnable).start());
  }

  /** Waits for another thread, until the test's time-out. */
  @SuppressWarnings("ThreadPriorityCheck")
  static void until(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      assertThat(Thread.currentThread().isInterrupted()).as("timed out").isFalse();
      Thread.yield();
    }
  }

  /** Starts a call, and returns once it is waiting. */
  @SuppressWarnings("ThreadPriorityCheck") // Nothing signals that a thread has begun to wait.
  static <T> CompletableFuture<T> blocked(Supplier<T> task) {
    AtomicReference<Thread> thread = new AtomicReference<>();
    CompletableFuture<T> result =
        CompletableFuture.supplyAsync(task, runnable -> thread.set(new Thread(runnable)));
    thread.get().start();
    while (thread.get().getState() != Thread.State.WAITING) {
      assertThat(result).as("a call that should wait").isNotDone();
      Thread.yield();
    }
    return result;
  }
}
