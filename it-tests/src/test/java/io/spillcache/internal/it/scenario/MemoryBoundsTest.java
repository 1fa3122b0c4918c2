package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Rig.KIB;
import static io.spillcache.internal.it.scenario.Rig.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.internal.it.support.ChildJvm;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** What only a process of its own can show. Each child goes through the setups, and asserts. */
@EnabledOnOs(OS.LINUX)
class MemoryBoundsTest {
  private static final List<Setup> FLASH =
      Arrays.stream(Setup.values()).filter(Setup::hasFlash).toList();

  /** The heap is resident from the start, so that any growth is native memory. */
  private static final List<String> FIXED_HEAP =
      List.of("-Xms256m", "-Xmx256m", "-XX:+AlwaysPreTouch");

  @TempDir Path directory;

  private static Rig rig(String directory, Setup setup) {
    Rig rig = new Rig();
    rig.directory = Path.of(directory, setup.isRocksDb() ? "rocksdb" : "file");
    return rig;
  }

  private static long status(String field) throws IOException {
    String line =
        Files.readAllLines(Path.of("/proc/self/status")).stream()
            .filter(each -> each.startsWith(field + ":"))
            .findAny()
            .orElseThrow();
    return Long.parseLong(line.replaceAll("\\D", ""));
  }

  private static long residentBytes() throws IOException {
    return status("VmRSS") * KIB;
  }

  @Test
  void queuesStayBoundedInASmallHeap() {
    assertThat(ChildJvm.run(List.of("-Xmx64m"), Flood.class, directory.toString())).hasSize(4);
  }

  static final class Flood {
    public static void main(String[] args) {
      for (Setup setup : FLASH) {
        Rig rig = rig(args[0], setup);
        rig.config.ramSize(2 * MIB).removeCallback(item -> {});
        rig.start(setup);
        try (HybridCache cache = rig.cache) {
          rig.device.writes().throttle(200 * MIB);
          byte[] value = new byte[100_000];
          for (int i = 0; i < 700; i++) {
            cache.put("k" + i, value);
          }
          assertThat(cache.stats().drops()).isZero();
          cache.flush();
          // The bound is above the device, so one setup stands for all at the full number.
          System.out.println(
              askAtOnce(rig, setup == Setup.FILE ? 1_000_000 : 20_000, value.length));
        }
      }
    }

    private static long askAtOnce(Rig rig, int lookups, int size) {
      rig.device.reads().hold();
      LongAdder served = new LongAdder();
      AtomicReference<Throwable> refusal = new AtomicReference<>();
      CountDownLatch settled = new CountDownLatch(lookups);
      for (int i = 0; i < lookups; i++) {
        var unused =
            rig.cache
                .getAsync("k" + (580 + i % 100))
                .handle(
                    (found, thrown) -> {
                      if (thrown != null) {
                        refusal.set(thrown);
                      } else if (found != null && found.length == size) {
                        served.increment();
                      }
                      settled.countDown();
                      return null;
                    });
      }
      rig.device.reads().release();
      Scenario.await(settled);
      assertThat(served.sum()).isGreaterThan(100);
      assertThat(refusal.get())
          .isInstanceOf(RejectedExecutionException.class)
          .hasMessageContaining("a quarter of the Java heap");
      return served.sum();
    }
  }

  @Test
  void threeHundredReadersOfLargeValuesStayWithinTheFlashBuffers() {
    assertThat(ChildJvm.run(FIXED_HEAP, Crowd.class, directory.toString())).hasSize(4);
  }

  static final class Crowd {
    private static final int THREADS = 300;
    private static final int SIZE = 400 * KIB;

    /** For the JVM and RocksDB. A buffer for each thread would take 117 MiB. */
    private static final long ALLOWANCE = 24 * MIB;

    public static void main(String[] args) throws IOException {
      ThreadPoolExecutor readers = (ThreadPoolExecutor) Executors.newFixedThreadPool(THREADS);
      readers.prestartAllCoreThreads();
      try {
        for (Setup setup : FLASH) {
          Rig rig = rig(args[0], setup);
          rig.config.ramSize(7 * MIB);
          rig.flashBytes = 32 * MIB;
          rig.start(setup);
          try (HybridCache cache = rig.cache) {
            rig.load("k", 50, SIZE);
            rig.spillAll();
            long before = residentBytes();
            resetPeak();

            rig.device.reads().hold();
            List<CompletableFuture<Integer>> versions = blockInLookups(rig, readers);
            long whileHeld = residentBytes() - before;
            // A buffer is not resident until its read is done, so count those that are lent out.
            long lent = (long) rig.device.reads().held() * SIZE;
            rig.device.reads().release();
            versions.forEach(version -> assertThat(version.join()).isEqualTo(1));
            long peak = Math.max(status("VmHWM") * KIB, residentBytes()) - before;

            long largestRecord = cache.maxChainSize() + 17L * KIB;
            assertThat(lent)
                .as("%s: read buffers", setup)
                .isBetween((long) SIZE, 4 * MIB + largestRecord * 5 / 4);
            long budget = cache.stats().nvmBufferBytes() + ALLOWANCE;
            assertThat(whileHeld).as("%s: growth while held", setup).isLessThan(budget);
            assertThat(peak).as("%s: growth at the peak", setup).isLessThan(budget);
            System.out.println(lent + " " + whileHeld + " " + peak + " " + budget);
          }
        }
      } finally {
        readers.shutdown();
      }
    }

    /** Has the kernel start VmHWM again from what is resident now. */
    private static void resetPeak() throws IOException {
      Files.writeString(Path.of("/proc/self/clear_refs"), "5");
    }

    /** Returns once every reader waits for its value. */
    private static List<CompletableFuture<Integer>> blockInLookups(Rig rig, Executor readers) {
      Queue<Thread> threads = new ConcurrentLinkedQueue<>();
      CountDownLatch started = new CountDownLatch(THREADS);
      List<CompletableFuture<Integer>> versions = new ArrayList<>();
      for (int i = 0; i < THREADS; i++) {
        String key = "k" + i % 50;
        versions.add(
            CompletableFuture.supplyAsync(
                () -> {
                  threads.add(Thread.currentThread());
                  started.countDown();
                  return rig.version(key);
                },
                readers));
      }
      Scenario.await(started);
      threads.forEach(Scenario::awaitBlocked);
      rig.device.reads().awaitHeld(1);
      return versions;
    }
  }

  @Test
  void itemsTakeNoRoomOnTheJavaHeap() {
    assertThat(ChildJvm.run(List.of("-Xmx14m"), Multitude.class, directory.toString())).hasSize(2);
  }

  /** The smallest object has 16 bytes, so one for each item would not fit the heap. */
  static final class Multitude {
    private static final int ITEMS = 1_000_000;
    private static final int WARM_UP = 30_000;

    public static void main(String[] args) {
      for (Setup setup : List.of(Setup.RAM, Setup.FILE)) {
        Rig rig = rig(args[0], setup);
        rig.config.ramSize(setup.hasFlash() ? MIB : 96 * MIB);
        rig.flashBytes = 96 * MIB;
        rig.start(setup);
        try (HybridCache cache = rig.cache) {
          rig.load("warm", WARM_UP, 8);
          long before = liveHeapBytes();
          ByteBuffer key = ByteBuffer.allocate(Integer.BYTES);
          for (int i = 0; i < ITEMS; i++) {
            cache.put(key.putInt(0, i).array(), key.array());
          }
          cache.flush();
          long growth = liveHeapBytes() - before;

          CacheStats stats = cache.stats();
          // A few items on flash are displaced by keys with the same hash bits.
          assertThat(setup.hasFlash() ? stats.nvmItems() : stats.ramItems())
              .as("%s: items", setup)
              .isGreaterThan(ITEMS);
          assertThat(rig.countLoaded("warm", 100)).as("%s: the oldest", setup).isGreaterThan(95);
          assertThat(growth).as("%s: under a byte an item", setup).isLessThan(ITEMS);
          System.out.println(growth);
        }
      }
    }

    private static long liveHeapBytes() {
      System.gc();
      return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }
  }

  @Test
  void openingAndClosingWithNoCollectionLeavesNothingBehind() {
    List<String> flags = new ArrayList<>(FIXED_HEAP);
    flags.addAll(
        List.of("-XX:-UseSerialGC", "-XX:+UnlockExperimentalVMOptions", "-XX:+UseEpsilonGC"));
    assertThat(ChildJvm.run(flags, Cycles.class, directory.toString())).isNotEmpty();
  }

  static final class Cycles {
    public static void main(String[] args) throws IOException {
      cycle(args[0], 12);
      long resident = residentBytes();
      long descriptors = descriptors();
      long threads = status("Threads");

      cycle(args[0], 200);

      // Keeping the RAM tier of just one setup, persistent or not, would take 25 MiB.
      assertThat(residentBytes() - resident).as("resident growth").isLessThan(24 * MIB);
      assertThat(descriptors()).as("descriptors").isLessThanOrEqualTo(descriptors);
      assertThat(status("Threads")).as("threads, some still ending").isLessThan(threads + 20);
      System.out.println(residentBytes() - resident);
    }

    private static void cycle(String directory, int times) {
      byte[] value = new byte[32 * KIB];
      for (int time = 0; time < times; time++) {
        Setup setup = FLASH.get(time % FLASH.size());
        Rig rig = rig(directory, setup);
        if (time / FLASH.size() % 2 == 1) {
          // Shared memory is given back in another way than private memory.
          rig.config.persistence(rig.directory.resolve("state"));
          rig.config.sharedMemoryDirectory(rig.directory.resolve("memory"));
        }
        rig.start(setup);
        try (HybridCache cache = rig.cache) {
          for (int i = 0; i < 34; i++) {
            cache.put("k" + i, value);
          }
          cache.flush();
          assertThat(cache.getAsync("k0").join()).hasSize(value.length);
        }
      }
    }

    private static long descriptors() throws IOException {
      try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
        return open.count();
      }
    }
  }
}
