package io.spillcache.internal.it.history;

import static io.spillcache.internal.it.history.TypedStep.ABSENT;
import static java.util.concurrent.CompletableFuture.supplyAsync;

import io.spillcache.internal.it.history.TypedStep.Kind;
import io.spillcache.typed.ObjectCache;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One thread's random calls of an object cache, and its record of them. Each value is unique. */
final class TypedClient {
  static final int KEYS = 150;

  private static final int HOT_KEYS = 3;

  /** By key. */
  final List<List<TypedStep>> steps =
      IntStream.range(0, KEYS).<List<TypedStep>>mapToObj(key -> new ArrayList<>()).toList();

  private final ObjectCache<Integer, Long> cache;
  private final AtomicLong ticks;
  private final SplittableRandom random;
  private long start;

  TypedClient(ObjectCache<Integer, Long> cache, AtomicLong ticks, SplittableRandom random) {
    this.cache = cache;
    this.ticks = ticks;
    this.random = random;
  }

  void step() {
    int key = anyKey();
    long value = begin();
    switch (random.nextInt(14)) {
      case 0 -> note(key, Kind.READ, cache.getIfPresent(key), ABSENT);
      case 1 -> note(key, Kind.READ, cache.getIfPresentAsync(key).join(), ABSENT);
      case 2 -> note(key, Kind.WRITE, null, cache.put(key, value) ? value : ABSENT);
      case 3 -> {
        Long found = cache.putIfAbsent(key, value);
        note(key, found == null ? Kind.SWAP : Kind.READ, found, value);
      }
      case 4, 5 -> swap(key, /* removes= */ random.nextInt(4) == 0);
      case 6, 7 -> compute(key, random.nextInt(8) == 0 ? null : value);
      case 8 -> {
        cache.invalidate(key);
        note(key, Kind.WRITE, null, ABSENT);
      }
      case 9, 10, 11 -> load(random.nextInt(3) == 0 ? List.of(key, anyKey()) : List.of(key));
      case 12 -> {
        List<Integer> keys = List.of(key, anyKey(), anyKey());
        Map<Integer, Long> found = cache.getAllPresent(keys);
        keys.stream().distinct().forEach(each -> note(each, Kind.READ, found.get(each), ABSENT));
      }
      default -> seldom();
    }
  }

  private void seldom() {
    int choice = random.nextInt(200);
    if (choice == 0) {
      cache.invalidateAll();
      IntStream.range(0, KEYS).forEach(key -> note(key, Kind.WRITE, null, ABSENT));
    } else if (choice < 3) {
      cache.forEach((key, value) -> note(key, Kind.READ, value, ABSENT));
    }
  }

  private void swap(int key, boolean removes) {
    Long expected = cache.getIfPresent(key);
    note(key, Kind.READ, expected, ABSENT);
    if (expected != null) {
      long value = begin();
      boolean done = removes ? cache.remove(key, expected) : cache.replace(key, expected, value);
      note(key, done ? Kind.SWAP : Kind.MISMATCH, expected, removes ? ABSENT : value);
    }
  }

  private void compute(int key, @Nullable Long value) {
    @Nullable Long[] seen = {null};
    cache.compute(
        key,
        (unused, old) -> {
          seen[0] = old;
          dawdle();
          return value;
        });
    note(key, Kind.SWAP, seen[0], value == null ? ABSENT : value);
  }

  /** A loaded value's id is the tick at which its loader ran. */
  private void load(List<Integer> keys) {
    Map<Integer, Long> own = new HashMap<>();
    int key = keys.get(0);
    Map<Integer, Long> found;
    if (random.nextBoolean()) {
      found =
          keys.size() == 1
              ? Map.of(key, cache.get(key, unused -> source(Set.of(key), own).get(key)))
              : cache.getAll(keys, missing -> source(missing, own));
    } else {
      found =
          cache
              .getAllAsync(keys, missing -> supplyAsync(() -> source(missing, own), Runnable::run))
              .join();
    }
    for (int each : Set.copyOf(keys)) {
      long value = Objects.requireNonNull(found.get(each));
      if (own.containsKey(each)) {
        Ledger.require(own.get(each) == value, "a loader's caller got another value", each);
        steps.get(each).add(new TypedStep(Kind.READ, ABSENT, ABSENT, start, value));
        steps.get(each).add(new TypedStep(Kind.BEGIN_LOAD, ABSENT, value, start, value));
        steps.get(each).add(new TypedStep(Kind.END_LOAD, ABSENT, value, value, tick()));
      } else {
        note(each, Kind.READ_OR_JOIN, value, ABSENT);
      }
    }
  }

  private Map<Integer, Long> source(Set<Integer> keys, Map<Integer, Long> own) {
    keys.forEach(key -> own.put(key, tick()));
    dawdle();
    return Map.copyOf(own);
  }

  /** Lets other threads come between a read and its write, also on one processor. */
  @SuppressWarnings("ThreadPriorityCheck")
  private void dawdle() {
    if (start % 4 == 0) {
      Thread.yield();
    }
  }

  private int anyKey() {
    return random.nextInt(random.nextInt(3) == 0 ? HOT_KEYS : KEYS);
  }

  /** Starts a call, and gives a value that no other has. */
  private long begin() {
    start = tick();
    return start;
  }

  private long tick() {
    return ticks.incrementAndGet();
  }

  private void note(int key, Kind kind, @Nullable Long seen, long written) {
    steps.get(key).add(new TypedStep(kind, seen == null ? ABSENT : seen, written, start, tick()));
  }
}
