package io.spillcache.jcache;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Changes that come between a call of the database and the store of its result. */
@Timeout(120)
class RacesTest {
  /** A table that runs {@link #meanwhile} on another thread, after its next call's work. */
  private static final class Table
      implements CacheLoader<Integer, Integer>, CacheWriter<Integer, Integer> {
    final Map<Integer, Integer> rows = new ConcurrentHashMap<>(Map.of(1, 10, 2, 20));
    final AtomicReference<Runnable> meanwhile = new AtomicReference<>();
    final AtomicInteger loads = new AtomicInteger();

    private void pause() {
      Runnable other = meanwhile.getAndSet(null);
      if (other != null) {
        inThread(other).join();
      }
    }

    @Override
    public Integer load(Integer key) {
      return loadAll(List.of(key)).get(key);
    }

    @Override
    public Map<Integer, Integer> loadAll(Iterable<? extends Integer> keys) {
      loads.incrementAndGet();
      Map<Integer, Integer> found = new HashMap<>();
      keys.forEach(key -> found.put(key, rows.get(key)));
      pause();
      return found;
    }

    @Override
    public void write(Cache.Entry<? extends Integer, ? extends Integer> entry) {
      rows.put(entry.getKey(), entry.getValue());
    }

    @Override
    public void writeAll(Collection<Cache.Entry<? extends Integer, ? extends Integer>> entries) {
      entries.forEach(this::write);
      entries.clear();
      pause();
    }

    @Override
    public void delete(Object key) {
      rows.remove(key);
    }

    @Override
    public void deleteAll(Collection<?> keys) {
      keys.forEach(this::delete);
      keys.clear();
    }
  }

  @RegisterExtension final Managers managers = new Managers();
  private final Table table = new Table();

  private static CompletableFuture<Void> inThread(Runnable work) {
    return CompletableFuture.runAsync(work, task -> new Thread(task).start());
  }

  private static void inThreads(int count, Runnable work) {
    IntStream.range(0, count).mapToObj(i -> inThread(work)).toList().forEach(done -> done.join());
  }

  private Cache<Integer, Integer> cache() {
    return managers
        .open()
        .createCache(
            "c",
            new MutableConfiguration<Integer, Integer>()
                .setCacheLoaderFactory(() -> table)
                .setCacheWriterFactory(() -> table)
                .setReadThrough(true)
                .setWriteThrough(true));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLoadThatAClearOvertookIsNotStored(boolean inBulk) {
    Cache<Integer, Integer> cache = cache();
    table.meanwhile.set(
        () -> {
          table.rows.put(1, 11);
          cache.clear();
        });
    assertThat(inBulk ? cache.getAll(Set.of(1)).get(1) : cache.get(1)).isEqualTo(10);
    assertThat(cache.get(1)).isEqualTo(11);
  }

  @Test
  void aBulkLoadDoesNotBringBackWhatWasRemovedMeanwhile() {
    Cache<Integer, Integer> cache = cache();
    table.meanwhile.set(() -> cache.remove(1));
    assertThat(cache.getAll(Set.of(1, 2))).hasSize(2);
    assertThat(cache.containsKey(1)).isFalse();
    assertThat(cache.containsKey(2)).isTrue();
  }

  @Test
  void aBulkWriteDoesNotHideALaterPut() {
    Cache<Integer, Integer> cache = cache();
    table.meanwhile.set(() -> cache.put(1, 12));
    cache.putAll(Map.of(1, 11, 2, 21));
    assertThat(cache.containsKey(2)).isTrue();
    assertThat(cache.getAll(Set.of(1, 2))).isEqualTo(Map.of(1, 12, 2, 21));
  }

  @Test
  void aSlowLoadHoldsUpNoOtherKey() {
    Cache<Integer, Integer> cache = cache();
    table.meanwhile.set(() -> IntStream.range(2, 2000).forEach(key -> cache.put(key, 0)));
    assertThat(cache.get(1)).isEqualTo(10);
  }

  @Test
  void concurrentMissesShareOneLoad() {
    Cache<Integer, Integer> cache = cache();
    inThreads(8, () -> assertThat(cache.get(1)).isEqualTo(10));
    assertThat(table.loads).hasValue(1);
  }

  @Test
  void processorsRunOnceEachAndListenersHearInOrder() throws InterruptedException {
    Cache<Integer, Integer> cache = cache();
    BlockingQueue<Integer> heard = new LinkedBlockingQueue<>();
    CacheEntryUpdatedListener<Integer, Integer> listener =
        events -> events.forEach(event -> heard.add(event.getValue()));
    cache.put(1, 0);
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> listener, null, false, false));
    AtomicInteger runs = new AtomicInteger();
    inThreads(
        4,
        () -> {
          for (int i = 0; i < 500; i++) {
            cache.invoke(
                1,
                (entry, arguments) -> {
                  entry.setValue(entry.getValue() + 1);
                  return runs.incrementAndGet();
                });
          }
        });
    assertThat(List.of(cache.get(1), table.rows.get(1), runs.get())).containsOnly(2000);
    List<Integer> order = new ArrayList<>();
    while (order.size() < 2000) {
      order.add(heard.poll(60, SECONDS));
    }
    assertThat(order).isSorted();
  }
}
