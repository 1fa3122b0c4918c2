package io.spillcache.internal.it.restart;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.WriteHandle;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A child that starts a cache, works on it and stops it, over and over until it is killed. It
 * announces each {@link Phase} and waits for a line, and tells of each step as a {@link Ledger}
 * expects.
 */
final class Victim {
  enum Phase {
    START,
    WORK,
    SHUTDOWN
  }

  /** More than flash holds, so that regions are reclaimed too. */
  static final int ITEMS = 12_000;

  private static final int THREADS = 2;

  /** Whether each shutdown saves RAM to flash, and each later start has new sizes. */
  private static final boolean CHANGING = Boolean.getBoolean("changing");

  private final BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
  private final AtomicLong versions = new AtomicLong(Long.getLong("run") << 32);
  private final Random random = new Random(Long.getLong("seed"));

  public static void main(String[] args) throws Exception {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> System.out.println("failed " + failure));
    new Victim().live(Site.parse(args));
  }

  private void live(Site site) throws Exception {
    for (boolean first = true; ; first = false) {
      CacheConfig config = !CHANGING ? site.config() : first ? site.asStored() : otherSizes(site);
      enter(Phase.START);
      HybridCache cache = HybridCache.open(config);
      System.out.println("started " + cache.startMode());

      enter(Phase.WORK);
      List<Thread> workers = new ArrayList<>();
      for (int lane = 0; lane < THREADS; lane++) {
        int own = lane;
        Random steps = new Random(random.nextLong());
        workers.add(new Thread(() -> work(cache, own, steps)));
      }
      workers.forEach(Thread::start);
      for (Thread worker : workers) {
        worker.join();
      }

      enter(Phase.SHUTDOWN);
      System.out.println("stopped " + cache.shutDown());
      if (random.nextInt(3) == 0) {
        site.loseMemory();
      }
    }
  }

  private CacheConfig otherSizes(Site site) {
    long flashBytes = site.setup().flashBytes() * (2 + random.nextInt(3)) / 2;
    return site.sized(Site.RAM_BYTES << random.nextInt(3), flashBytes).build();
  }

  private void enter(Phase phase) throws IOException {
    System.out.println("next " + phase);
    if (orders.readLine() == null) {
      throw new EOFException();
    }
  }

  /** Each item belongs to one thread, so that the lines about it are in order. */
  private void work(HybridCache cache, int lane, Random steps) {
    for (int step = 0; step < 2000; step++) {
      int item = steps.nextInt(1 + steps.nextInt(ITEMS / THREADS)) * THREADS + lane;
      int choice = steps.nextInt(10);
      if (choice < 2) {
        System.out.println("read " + item + " " + Items.versionIn(cache, item));
        continue;
      }
      long version = choice == 2 ? Items.MISSING : versions.incrementAndGet();
      System.out.println("writing " + item + " " + version);
      if (choice == 2) {
        cache.remove(Items.key(item));
      } else if (choice > 3 || !writeInPlace(cache, item, version)) {
        Items.put(cache, item, item + 1, version);
      }
      System.out.println("wrote " + item + " " + version);
    }
  }

  private static boolean writeInPlace(HybridCache cache, int item, long version) {
    try (WriteHandle handle = cache.findToWrite(Items.key(item))) {
      if (handle.isPresent()) {
        handle.memory().put(Items.value(item, version));
      }
      return handle.isPresent();
    }
  }
}
