package io.spillcache.jcache;

import static io.spillcache.jcache.Managers.flash;
import static io.spillcache.jcache.Managers.persistent;
import static io.spillcache.jcache.Managers.untyped;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.HybridCache;
import io.spillcache.typed.CodecFactory;
import java.io.Serializable;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;

/** What is stored, what is refused, and what a restart keeps. */
public class StoredTest {
  record Order(long id, List<String> lines) {}

  record Secret(String text) {}

  static final class Faceless implements Serializable {}

  /** It equals anything of the same text, as a key in the TCK does. */
  @SuppressWarnings({"EqualsUnsafeCast", "EqualsBrokenForNull"})
  static class Label {
    private final String text;

    Label(String text) {
      this.text = text;
    }

    @Override
    public boolean equals(Object other) {
      return other.toString().equals(toString());
    }

    @Override
    public int hashCode() {
      return text.hashCode();
    }

    @Override
    public String toString() {
      return text;
    }
  }

  static final class OtherLabel extends Label {
    OtherLabel(String text) {
      super(text);
    }
  }

  public static final class WithPaths implements Supplier<CodecFactory> {
    @Override
    public CodecFactory get() {
      return CodecFactory.defaults()
          .withAdapter(Path.class, Path::toString, (String text) -> Path.of(text));
    }
  }

  @RegisterExtension final Managers managers = new Managers();
  @TempDir Path directory;

  @Test
  void equalKeysMeetHoweverTheyWereBuiltAndAcrossARestart() {
    String shared = "a";
    Map<String, Integer> backwards = new LinkedHashMap<>();
    backwards.put("y", 2);
    backwards.put("x", 1);
    List<List<Object>> pairs =
        List.of(
            List.of(new SimpleKey(shared, shared), new SimpleKey("a", new String(shared))),
            List.of(new SimpleKey(DayOfWeek.MONDAY, 1), new SimpleKey(DayOfWeek.MONDAY, 1)),
            List.of(new LinkedHashSet<>(List.of("b", "a")), new TreeSet<>(Set.of("a", "b"))),
            List.of(backwards, new TreeMap<>(backwards)),
            List.of(new Order(1, List.of("tea")), new Order(1, new ArrayList<>(List.of("tea")))),
            List.of(new Label("l"), new Label("l")));
    try (CacheManager manager = managers.open(persistent(directory))) {
      Cache<Object, Object> cache = untyped(manager, "keys");
      pairs.forEach(pair -> cache.put(pair.get(0), pairs.indexOf(pair)));
    }
    Cache<Object, Object> cache = untyped(managers.open(persistent(directory)), "keys");
    assertThat(cache).hasSameSizeAs(pairs);
    for (List<Object> pair : pairs) {
      assertThat(cache.getAndRemove(pair.get(1))).isEqualTo(pairs.indexOf(pair));
      assertThat(cache.get(pair.get(0))).isNull();
    }
  }

  @Test
  void aKeyThatMightNotMeetAnEqualOneIsRefused() {
    Cache<Object, Object> cache = untyped(managers.open(), "keys");
    assertThatThrownBy(() -> cache.put(new Faceless(), 1))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("Faceless");
    cache.put(new Label("l"), 1);
    assertThatThrownBy(() -> cache.remove(new OtherLabel("l"))).hasMessageContaining("OtherLabel");
    assertThatThrownBy(() -> cache.put("k".repeat(20_000), 1)).hasMessageContaining("at most");
  }

  @Test
  void aValueThatIsNotStoredLeavesNoOlderOne() {
    Cache<Object, Object> cache = untyped(managers.open(), "values");
    cache.putAll(Map.of(1, "old", 2, "old", 3, "old"));
    Map<Object, Object> next = new TreeMap<>(Map.of(1, new Thread(), 2, "new"));
    assertThatThrownBy(() -> cache.putAll(next)).hasMessageContaining("java.lang.Thread");
    cache.put(3, new byte[2 << 20]);
    assertThat(cache.getAll(Set.of(1, 2, 3))).isEqualTo(Map.of(2, "new"));
  }

  @Test
  void onlyAllowedClassesAreWrittenOrRead() {
    try (CacheManager manager = managers.open(persistent(directory))) {
      untyped(manager, "c").putAll(Map.of(1, new Secret("s"), 2, new Order(2, List.of())));
    }
    Cache<Object, Object> cache =
        untyped(
            managers.open(persistent(directory), "allowed-classes=a.b.*, " + Order.class.getName()),
            "c");
    assertThat(cache.getAll(Set.of(1, 2))).containsOnlyKeys(2);
    assertThatThrownBy(() -> cache.put(2, new Secret("s"))).hasMessageContaining("allowed classes");
    cache.put(new SimpleKey(1, 2), NullValue.INSTANCE);
    assertThat(cache.get(new SimpleKey(1, 2))).isSameAs(NullValue.INSTANCE);
  }

  @Test
  void aCodecFactoryAddsAdapters() {
    Cache<Object, Object> cache =
        untyped(managers.open("codec-factory=" + WithPaths.class.getName()), "paths");
    cache.put(Path.of("a"), Path.of("b"));
    assertThat(cache.get(Path.of("a"))).isEqualTo(Path.of("b"));
  }

  @Test
  void bothTiersAreIteratedAndSurviveARestart() {
    var typed = new MutableConfiguration<Integer, Order>().setTypes(Integer.class, Order.class);
    List<String> lines = List.of("x".repeat(2000));
    try (CacheManager manager = managers.open(persistent(directory), flash(directory))) {
      Cache<Integer, Order> orders = manager.createCache("orders", typed);
      IntStream.range(0, 3000).forEach(i -> orders.put(i, new Order(i, lines)));
      untyped(manager, "other").put(1, 1);
      assertThat(manager.unwrap(HybridCache.class).stats().spills()).isPositive();
    }
    CacheManager manager = managers.open(persistent(directory), flash(directory));
    Cache<Integer, Order> orders = manager.createCache("orders", typed);
    List<Integer> seen = new ArrayList<>();
    orders.forEach(
        entry -> {
          assertThat(entry.getValue()).isEqualTo(new Order(entry.getKey(), lines));
          seen.add(entry.getKey());
        });
    // The flash index may lose an entry to a collision.
    assertThat(seen).doesNotHaveDuplicates().hasSizeBetween(2995, 3000);
    orders.removeAll();
    assertThat(orders).isEmpty();
    assertThat(untyped(manager, "other").get(1)).isEqualTo(1);
  }

  @Test
  void storedEntriesEndWithADestroyedCacheOrOneThatTurnsToReferences() {
    try (CacheManager manager = managers.open(persistent(directory))) {
      untyped(manager, "destroyed").put(1, "old");
      untyped(manager, "turned").put(1, "old");
    }
    CacheManager manager = managers.open(persistent(directory));
    manager.destroyCache("destroyed");
    manager.createCache("turned", new MutableConfiguration<>().setStoreByValue(false)).close();
    assertThat(untyped(manager, "destroyed")).isEmpty();
    assertThat(untyped(manager, "turned")).isEmpty();
  }

  @Test
  void aCacheOfReferencesIsBounded() {
    Cache<Object, Object> cache =
        managers
            .open("caches.refs.heap-entries=10")
            .createCache("refs", new MutableConfiguration<>().setStoreByValue(false));
    IntStream.range(0, 100).forEach(i -> cache.put(i, i));
    assertThat(cache).hasSize(10);
  }
}
