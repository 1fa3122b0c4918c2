package io.spillcache.internal.it.interleaving;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.history.Values;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * The narrowest races, hit every time: the engine calls the clock or the hash function in the
 * window, and they make the rival's call there.
 */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ForcedOrderTest {
  private static final int SIZE = 1000;

  private final AtomicReference<@Nullable Runnable> inClock = new AtomicReference<>();
  private final AtomicReference<@Nullable Runnable> inHashOfVictim = new AtomicReference<>();
  private Thread tester;

  @Test
  void aCopyWhoseBlockIsReusedUnderItIsThrownAway() {
    try (Engine cache = start()) {
      // A copy reads the clock once it has located an item that can expire.
      cache.put("k", Values.of(1, SIZE), Duration.ofHours(1));
      inClock.set(
          () -> {
            cache.remove("k");
            cache.put("o", Values.of(2, SIZE));
          });
      byte[] into = new byte[SIZE];

      assertThat(cache.get("k", into)).isEqualTo(-1);
      assertThat(into).containsOnly(0);
    }
  }

  @Test
  void aVictimThatIsPinnedAtTheLastMomentStays() {
    try (Engine cache = start()) {
      Pool pool = cache.addPool("two items", 5 * SIZE / 2);
      pool.put("victim", Values.of(1, SIZE));
      pool.put("next", Values.of(2, SIZE));
      // The policy hashes its victim after it has seen no pins.
      List<ReadHandle> pinned = new ArrayList<>();
      inHashOfVictim.set(() -> pinned.add(cache.peek("victim")));

      assertThat(pool.put("new", Values.of(3, SIZE))).isTrue();

      try (ReadHandle handle = pinned.get(0)) {
        assertThat(Values.idOf(handle.memory())).isEqualTo(1);
        assertThat(cache.get("victim")).isEqualTo(Values.of(1, SIZE));
        assertThat(cache.get("next")).isNull();
      }
    }
  }

  private Engine start() {
    tester = Thread.currentThread();
    InstantSource clock =
        () -> {
          runOnce(inClock);
          return Instant.ofEpochSecond(1000);
        };
    Seams seams =
        new Seams() {
          @Override
          public KeyHasher hasher(long seed) {
            Wyhash hasher = new Wyhash(seed);
            return (key, length) -> {
              if (key[0] == 'v') {
                runOnce(inHashOfVictim);
              }
              return hasher.hash(key, length);
            };
          }
        };
    return Engine.start(
        CacheConfig.builder().ramSize(1 << 20).clock(clock).build(), Intent.CREATE, seams);
  }

  private void runOnce(AtomicReference<@Nullable Runnable> hook) {
    Runnable rival = Thread.currentThread().equals(tester) ? hook.getAndSet(null) : null;
    if (rival != null) {
      rival.run();
    }
  }
}
