package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.StartMode;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.io.TempDir;

/** Object caches in a JVM that is killed, has no heap left, or has a single carrier thread. */
class TypedHardshipTest {
  @TempDir Path directory;

  private static ObjectCache<Long, Long> numbers(HybridCache engine, String name) {
    return ObjectCache.of(engine, name, Codecs.longs(), Codecs.longs());
  }

  private static HybridCache persistent(Path directory) {
    return HybridCache.open(
        CacheConfig.builder()
            .ramSize(1 << 20)
            .nvm(NvmConfig.file(directory.resolve("flash"), 32 << 20))
            .persistence(directory.resolve("state"))
            .sharedMemoryDirectory(directory)
            .build());
  }

  private static void spill(HybridCache engine) {
    for (int i = 0; i < 1000; i++) {
      engine.put("filler " + i, new byte[4000]);
    }
    engine.flush();
  }

  static final class Killed {
    public static void main(String[] args) throws IOException {
      HybridCache engine = persistent(Path.of(args[0]));
      ObjectCache<Long, Long> ended = numbers(engine, "ended");
      ended.put(1L, 1L);
      numbers(engine, "kept").put(1L, 1L);
      spill(engine);
      ended.invalidateAll();
      System.out.println("invalidated");
      System.in.read();
    }
  }

  @Test
  void invalidatingAllHoldsThroughAKill() {
    try (ChildJvm child = ChildJvm.start(Killed.class, directory.toString())) {
      assertThat(child.readLine()).isEqualTo("invalidated");
      child.kill();
    }
    try (HybridCache engine = persistent(directory)) {
      assertThat(engine.startMode()).isEqualTo(StartMode.NVM_ONLY);
      assertThat(numbers(engine, "kept").getIfPresent(1L)).isEqualTo(1);
      assertThat(numbers(engine, "ended").getIfPresent(1L)).isNull();
    }
  }

  /** Ends loads while the heap is full to its last bytes, and a little emptier for each. */
  static final class Starved {
    private static final int KEYS = 40;
    private static Object[] ballast = {};

    public static void main(String[] args) {
      try (HybridCache engine = HybridCache.open(CacheConfig.builder().ramSize(1 << 20).build())) {
        ObjectCache<Long, Long> cache = numbers(engine, "n");
        List<CompletableFuture<Long>> sources = new ArrayList<>();
        List<CompletableFuture<Long>> calls = new ArrayList<>();
        for (long key = 0; key < KEYS; key++) {
          CompletableFuture<Long> source = new CompletableFuture<>();
          sources.add(source);
          calls.add(cache.getAsync(key, unused -> source));
          calls.add(cache.getAsync(key, unused -> source));
        }
        int starved = 0;
        for (int key = 0; key < KEYS; key++) {
          try {
            sources.get(key).complete(7L);
            cache.get((long) KEYS + key, unused -> 7L);
            if (key == 0) {
              fillHeap(); // The first round has loaded the classes.
            }
          } catch (OutOfMemoryError expected) {
            starved++;
            for (int i = 0; i < 4 && ballast.length > 0; i++) {
              ballast = (Object[]) ballast[0];
            }
          }
        }
        ballast = new Object[0];
        sources.forEach(source -> source.complete(7L));
        calls.forEach(call -> call.exceptionally(failure -> 0L).join());
        long sum = 0;
        for (long key = 0; key < 2 * KEYS; key++) {
          sum += cache.get(key, unused -> 7L);
        }
        System.out.println("starved " + (starved > 0) + ", sum " + sum);
      }
    }

    private static void fillHeap() {
      for (int size = 1 << 16; size > 0; size /= 16) {
        try {
          while (true) {
            Object[] link = new Object[size];
            link[0] = ballast;
            ballast = link;
          }
        } catch (OutOfMemoryError full) {
          // Smaller links fill the gaps.
        }
      }
    }
  }

  @Test
  void aFullHeapLeavesNoLoadHeldAndNoCallUnanswered() {
    assertThat(ChildJvm.run(List.of("-Xmx16m"), Starved.class))
        .containsExactly("starved true, sum 560");
  }

  static final class Crowded {
    private static final int THREADS = 2000;

    public static void main(String[] args) throws Exception {
      ExecutorService virtual =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      try (HybridCache engine = HybridCache.open(CacheConfig.builder().ramSize(1 << 20).build())) {
        ObjectCache<Long, Long> cache = numbers(engine, "n");
        CountDownLatch arrived = new CountDownLatch(THREADS);
        AtomicInteger loads = new AtomicInteger();
        List<Future<?>> calls = new ArrayList<>();
        for (int i = 0; i < THREADS; i++) {
          calls.add(
              virtual.submit(
                  () -> {
                    arrived.countDown();
                    long step = cache.get(0L, key -> loadOnce(arrived, loads));
                    cache.compute(1L, (key, sum) -> leaveCarrier(sum == null ? step : sum + step));
                  }));
        }
        for (Future<?> call : calls) {
          call.get();
        }
        System.out.println("loads " + loads + ", sum " + cache.getIfPresent(1L));
      }
    }

    private static long loadOnce(CountDownLatch arrived, AtomicInteger loads) {
      try {
        arrived.await();
      } catch (InterruptedException e) {
        throw new IllegalStateException(e);
      }
      return loads.incrementAndGet();
    }

    private static long leaveCarrier(long result) {
      LockSupport.parkNanos(1);
      return result;
    }
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadsOnOneCarrierShareALoadAndLoseNoUpdate() {
    List<String> oneCarrier =
        List.of(
            "-Djdk.virtualThreadScheduler.parallelism=1",
            "-Djdk.virtualThreadScheduler.maxPoolSize=1");
    assertThat(ChildJvm.run(oneCarrier, Crowded.class)).containsExactly("loads 1, sum 2000");
  }
}
