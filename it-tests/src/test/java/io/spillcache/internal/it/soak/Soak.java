package io.spillcache.internal.it.soak;

import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.internal.it.history.Values;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongPredicate;

/**
 * A look-aside load whose value size shifts from window to window, over three pools that are
 * resized, with a fifth of the items expiring. Every hit's bytes are checked.
 */
final class Soak {
  /** The bound on a value's size in each window of a cycle. */
  static final int[] SIZES = {200, 4000, 100_000, 1000};

  private static final int THREADS = 2;

  /** {@code allowedBytes} is the RAM size and the overhead that the statistics state. */
  record Window(
      int size, long opsPerSecond, double hitRatio, long residentBytes, long allowedBytes) {}

  private final HybridCache cache;
  private final long dataBytes;

  Soak(HybridCache cache) {
    this.cache = cache;
    long ram = cache.config().ramSize();
    dataBytes = ram + cache.config().nvm().orElseThrow().bytes();
    cache.addPool("growing", ram / 4);
    cache.addPool("shrinking", ram / 4);
  }

  /** Runs window {@code number} until a thread has made {@code most} calls or time is up. */
  Window run(int number, long most, long nanos) throws IOException {
    int phase = number % SIZES.length;
    long sixteenth = cache.config().ramSize() / 16;
    cache.pool("shrinking").resize((5 - phase) * sixteenth);
    cache.pool("growing").resize((2 + phase) * sixteenth);
    CacheStats before = cache.stats();
    long start = System.nanoTime();
    LongPredicate goOn =
        done -> done < most && (done % 64 != 0 || System.nanoTime() - start < nanos);
    List<CompletableFuture<Long>> threads = new ArrayList<>();
    for (int thread = 0; thread < THREADS; thread++) {
      SplittableRandom random = new SplittableRandom((long) number * THREADS + thread);
      threads.add(
          CompletableFuture.supplyAsync(
              () -> load(phase, random, goOn), task -> new Thread(task, "soak").start()));
    }
    long operations = threads.stream().mapToLong(CompletableFuture::join).sum();
    double seconds = (System.nanoTime() - start) / 1e9;
    CacheStats after = cache.stats();
    return new Window(
        SIZES[phase],
        (long) (operations / seconds),
        1 - (double) (after.misses() - before.misses()) / (after.lookups() - before.lookups()),
        residentBytes(),
        cache.config().ramSize() + after.nvmIndexBytes() + after.nvmBufferBytes());
  }

  private long load(int phase, SplittableRandom random, LongPredicate goOn) {
    List<Pool> pools = cache.pools();
    long keys = 2 * dataBytes / SIZES[phase];
    long operations = 0;
    for (; goOn.test(operations); operations++) {
      long number = (long) (keys * Math.pow(random.nextDouble(), 4));
      long id = number * SIZES.length + phase;
      byte[] key = ByteBuffer.allocate(Long.BYTES).putLong(id).array();
      int dice = random.nextInt(100);
      if (dice == 0) {
        cache.remove(key);
      } else if (dice < 10 || !isCached(key, id, dice % 2 == 0)) {
        Pool pool = pools.get((int) (number % pools.size()));
        byte[] value = Values.of(id, random.nextInt(SIZES[phase] / 4, SIZES[phase]));
        if (dice % 5 == 0) {
          pool.put(key, value, Duration.ofMillis(random.nextInt(100, 10_000)));
        } else {
          pool.put(key, value);
        }
      }
    }
    return operations;
  }

  private boolean isCached(byte[] key, long id, boolean copy) {
    if (copy) {
      byte[] value = cache.get(key);
      return value != null && check(id, ByteBuffer.wrap(value));
    }
    try (ReadHandle handle = cache.find(key)) {
      return handle.isPresent() && check(id, handle.memory());
    }
  }

  private static boolean check(long id, ByteBuffer value) {
    if (Values.idOf(value) != id) {
      throw new AssertionError("key " + id + " has another key's value");
    }
    return true;
  }

  /** The process's resident memory, shared pages included, or 0 where Linux does not say. */
  static long residentBytes() throws IOException {
    Path status = Path.of("/proc/self/status");
    if (!Files.exists(status)) {
      return 0;
    }
    return Files.readAllLines(status).stream()
        .filter(line -> line.startsWith("VmRSS:"))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) << 10)
        .sum();
  }
}
