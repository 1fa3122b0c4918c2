package io.spillcache.internal.typed;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.StartMode;
import io.spillcache.typed.Codec;
import io.spillcache.typed.Codecs;
import io.spillcache.typed.ObjectCache;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ObjectCacheTest extends Fixture {
  @Test
  void storesReplacesAndInvalidates() {
    assertThat(cache.getIfPresent("k")).isNull();
    assertThat(cache.put("k", "one")).isTrue();
    cache.put("k", "two");
    cache.put("", "");
    assertThat(cache.getIfPresent("k")).isEqualTo("two");
    assertThat(cache.getIfPresentAsync("").join()).isEmpty();
    cache.invalidate("k");
    assertThat(cache.getIfPresentAsync("k").join()).isNull();

    ObjectCache.Stats stats = cache.stats();
    assertThat(List.of(stats.hits(), stats.misses(), stats.puts())).containsExactly(2L, 2L, 3L);
  }

  @Test
  void bulkLookupsReadFlashAndKeepTheKeysOrder() {
    List<String> keys = IntStream.range(0, 300).mapToObj(i -> "key " + (300 - i)).toList();
    keys.forEach(key -> cache.put(key, key + " value"));
    List<String> asked = new ArrayList<>(keys);
    asked.addAll(1, List.of("absent", keys.get(0)));

    spill();
    Map<String, String> found = cache.getAllPresent(asked);
    assertThat(engine.stats().nvmHits()).isPositive();
    assertThat(found.keySet()).containsExactlyElementsOf(keys);
    assertThat(found).allSatisfy((key, value) -> assertThat(value).isEqualTo(key + " value"));
    assertThat(cache.getAllPresentAsync(asked).join()).containsExactlyEntriesOf(found);
    assertThat(cache.stats().misses()).isEqualTo(2);
  }

  @Test
  void blockingCallsDoNotNeedTheEnginesExecutor() {
    restart(config().executor(neverRun -> {}));
    cache.putAll(Map.of("a", "1", "b", "2"));
    spill();
    assertThat(cache.getAll(List.of("a", "b", "c"), missing -> Map.of("c", "3")))
        .containsExactly(entry("a", "1"), entry("b", "2"), entry("c", "3"));
    assertThat(engine.stats().nvmHits()).isEqualTo(2);
  }

  @Test
  void namesAndKeysNeverMix() {
    List<String> parts =
        List.of("a", "ab", "b", "bc", "c", "a:", ":", "a\0", "\0", "\1a", "\u00ff");
    for (String name : parts) {
      for (String key : parts) {
        named(name).build().put(key, name + "|" + key);
        engine.put(name + key, new byte[] {1});
      }
    }
    named("a").build().invalidateAll();
    for (String name : parts) {
      for (String key : parts) {
        assertThat(named(name).build().getIfPresent(key))
            .isEqualTo(name.equals("a") ? null : name + "|" + key);
        assertThat(engine.get(name + key)).containsExactly(1);
      }
    }
  }

  @Test
  void invalidatingAllReachesFlashWithoutReadingIt() {
    cache.put("spilled", "v");
    spill();
    cache.put("in RAM", "v");
    long reads = engine.stats().nvmReads();
    cache.invalidateAll();
    assertThat(engine.stats().nvmReads()).isEqualTo(reads);
    cache.put("later", "v");
    assertThat(cache.getAllPresent(List.of("spilled", "in RAM", "later")))
        .containsOnlyKeys("later");
  }

  @Test
  void invalidatingAllHoldsThroughAStepOfTheClockAndARestart() {
    CacheConfig.Builder persistent =
        config().persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    restart(persistent);
    cache.put("spilled", "v");
    cache.put("expired", "v", Duration.ofSeconds(1));
    spill();
    cache.put("in RAM", "v");
    millis.addAndGet(2000);
    cache.invalidateAll();
    millis.addAndGet(-60_000);
    cache.put("later", "v");

    restart(persistent);
    assertThat(cache.getAllPresent(List.of("spilled", "expired", "in RAM", "later")))
        .containsOnlyKeys("later");
  }

  @Test
  void thousandsOfNamesAreInvalidatedApart() {
    List<ObjectCache<String, String>> caches =
        IntStream.range(0, 3000).mapToObj(i -> named("cache " + i).build()).toList();
    caches.forEach(each -> each.put("k", each.name()));
    for (int i = 0; i < caches.size(); i += 2) {
      caches.get(i).invalidateAll();
    }
    for (int i = 0; i < caches.size(); i++) {
      assertThat(caches.get(i).getIfPresent("k")).isEqualTo(i % 2 == 0 ? null : "cache " + i);
    }
  }

  @Test
  void forEachVisitsThisNamesLiveEntriesInBothTiers() {
    cache.put("ended", "v");
    cache.invalidateAll();
    cache.put("spilled", "1");
    cache.put("expired", "v", Duration.ofMillis(1));
    named("tests").build().put("another's", "v");
    spill();
    cache.put("in RAM", "2");
    ObjectCache<byte[], byte[]> raw =
        ObjectCache.of(engine, "test", Codecs.byteArrays(), Codecs.byteArrays());
    raw.put(new byte[] {-1}, new byte[] {'v'});
    raw.put(new byte[] {'k'}, new byte[] {-1});
    millis.incrementAndGet();

    List<String> visited = new ArrayList<>();
    cache.forEach((key, value) -> visited.add(key + "=" + value));
    assertThat(visited).containsExactlyInAnyOrder("spilled=1", "in RAM=2");
    assertThat(cache.stats().decodeFailures()).isEqualTo(2);
    assertThat(cache.stats().hits()).isZero();
  }

  @Test
  void theStoredLayoutIsFixed() {
    cache.put("k", "v");
    assertThat(engine.get(HexFormat.of().parseHex("ff04746573746b")))
        .asHexString()
        .matches("B1.{16}76");

    named("test").refreshAfter(Duration.ofDays(1)).build().put("k", "v", Duration.ofMillis(255));
    assertThat(engine.get(HexFormat.of().parseHex("ff04746573746b")))
        .asHexString()
        .matches("B2.{16}000001A3185C5000000001A3185C50FF76");
    assertThat(cache.getIfPresent("k")).isEqualTo("v");
  }

  @Test
  void entriesSurviveARestartWhateverTheOrderOfCreation() {
    CacheConfig.Builder persistent =
        config().persistence(directory.resolve("state")).sharedMemoryDirectory(directory);
    restart(persistent);
    named("other").build().put("k", "other's");
    cache.put("spilled", "1");
    spill();
    cache.put("k", "2");

    restart(persistent);
    assertThat(engine.startMode()).isEqualTo(StartMode.WARM);
    assertThat(cache.getAll(List.of("spilled", "k"), Fixture::unexpected).values())
        .containsExactly("1", "2");
    assertThat(named("other").build().getIfPresent("k")).isEqualTo("other's");
  }

  @Test
  void theNearestTimeToLiveApplies() {
    restart(config().defaultTtl(Duration.ofMillis(30)));
    ObjectCache<String, String> brief = named("test").defaultTtl(Duration.ofMillis(20)).build();
    brief.put("own", "v", Duration.ofMillis(10));
    brief.put("put", "v");
    brief.get("loaded", key -> "v");
    cache.get("engine's", key -> "v");
    List<String> keys = List.of("own", "put", "loaded", "engine's");

    millis.addAndGet(9);
    for (int expired : new int[] {0, 1, 3, 4}) {
      assertThat(cache.getAllPresent(keys).keySet())
          .containsExactlyElementsOf(keys.subList(expired, 4));
      millis.addAndGet(10);
    }
  }

  @Test
  void anEngineBehindAProxyIsTheSameEngine() {
    Class<?>[] types = {HybridCache.class};
    HybridCache proxy =
        (HybridCache)
            Proxy.newProxyInstance(
                types[0].getClassLoader(),
                types,
                (self, method, arguments) -> method.invoke(engine, arguments));
    CompletableFuture<String> source = new CompletableFuture<>();
    CompletableFuture<String> load =
        ObjectCache.of(proxy, "test", TEXT, TEXT).getAsync("k", key -> source);
    CompletableFuture<String> joined = cache.getAsync("k", Fixture::unexpected);
    source.complete("v");
    assertThat(List.of(load.join(), joined.join(), cache.getIfPresent("k"))).containsOnly("v");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theReleasesValuesReadAndOtherBytesAreAMiss(boolean onFlash) {
    HexFormat hex = HexFormat.of();
    Map.of(
            "61",
            "b1010203040506070876",
            "62",
            "b10102030405060708",
            "63",
            "b0010203040506070876",
            "64",
            "b176",
            "65",
            "b2010203040506070876",
            "66",
            "")
        .forEach(
            (key, value) -> engine.put(hex.parseHex("ff0474657374" + key), hex.parseHex(value)));
    List<String> keys = List.of("a", "b", "c", "d", "e", "f");
    Map<String, String> expected = Map.of("a", "v", "b", "");
    if (onFlash) {
      spill();
    }
    assertThat(cache.getAllPresent(keys)).isEqualTo(expected);
    if (onFlash) {
      spill();
    }
    keys.forEach(key -> assertThat(cache.getIfPresent(key)).isEqualTo(expected.get(key)));
    assertThat(named("test").expireAfterAccess(Duration.ofDays(1)).build().getAllPresent(keys))
        .isEqualTo(expected);
    assertThat(cache.stats().decodeFailures()).isEqualTo(8);
  }

  @Test
  void valuesGoToTheChosenPool() {
    Pool pool = engine.addPool("small", 256 << 10);
    ObjectCache<String, String> pooled = named("test").pool("small").build();
    pooled.put("put", "v");
    pooled.get("loaded", key -> "v");
    assertThat(pool.stats().items()).isEqualTo(2);
  }

  @Test
  void aFailedPutLeavesNoOlderValue() {
    Codec<String> failing =
        Codec.of(
            value -> {
              throw new IOException("no");
            },
            TEXT::decode);
    Map<String, Runnable> failures =
        Map.of(
            "must be at most", () -> cache.put("k", "x".repeat(engine.maxValueSize())),
            "valid Unicode", () -> cache.put("k", "\ud800"),
            "value is null", () -> cache.put("k", null),
            "ttl is null", () -> cache.put("k", "v", null),
            "must be positive", () -> cache.put("k", "v", Duration.ZERO),
            "cannot encode", () -> ObjectCache.of(engine, "test", TEXT, failing).put("k", "v"));
    failures.forEach(
        (message, put) -> {
          cache.put("k", "older");
          assertThatThrownBy(put::run).hasMessageContaining(message);
          assertThat(cache.getIfPresent("k")).as(message).isNull();
        });
  }

  @Test
  void bulkWritesGoOnPastAFailure() {
    cache.putAll(Map.of("a", "older", "b", "older"));
    Map<String, String> entries = new TreeMap<>(Map.of("a", "\ud800", "b", "newer"));
    assertThatIllegalArgumentException().isThrownBy(() -> cache.putAll(entries));
    assertThat(cache.getAllPresent(entries.keySet())).containsExactly(entry("b", "newer"));

    assertThatNullPointerException()
        .isThrownBy(() -> cache.invalidateAll(Arrays.asList(null, "b")));
    assertThat(cache.getIfPresent("b")).isNull();
  }

  @Test
  void limitsAreExactAndNamed() {
    String longestKey = "k".repeat(HybridCache.MAX_KEY_SIZE - 6);
    String longestValue = "v".repeat(engine.maxValueSize() - 9);
    cache.put(longestKey, longestValue);
    assertThat(cache.getIfPresent(longestKey)).isEqualTo(longestValue);
    assertThatThrownBy(() -> cache.put(longestKey + "k", "v"))
        .hasMessage("key encodes to 16379 bytes, but must be at most 16378");
    assertThat(named("n".repeat(255)).build().put("k", "v")).isTrue();
    assertThatThrownBy(() -> named("n".repeat(256))).hasMessageContaining("name is 256 bytes");
    assertThatThrownBy(() -> named("")).hasMessageContaining("name is 0 bytes");
    assertThatThrownBy(() -> named("n").front(-1)).hasMessageContaining("front is -1");
  }

  @Test
  void aValueThatNoLongerDecodesIsACountedMissAndIsLoadedAfresh() {
    cache.put("k", "not a number");
    ObjectCache<String, Long> deployed = ObjectCache.of(engine, "test", TEXT, Codecs.longs());
    assertThat(deployed.getIfPresent("k")).isNull();
    assertThat(deployed.get("k", key -> 5L)).isEqualTo(5);
    assertThat(deployed.getIfPresent("k")).isEqualTo(5);

    ObjectCache.Stats stats = deployed.stats();
    assertThat(List.of(stats.decodeFailures(), stats.misses(), stats.hits()))
        .containsExactly(2L, 2L, 1L);
  }

  @Test
  void oldBytesThatReadAsAHugeLengthAreACountedMiss() {
    ObjectCache.of(engine, "test", TEXT, Codecs.integers()).put("k", Integer.MAX_VALUE);
    Codec<long[]> sized =
        Codec.of(longs -> new byte[0], bytes -> new long[Codecs.integers().decode(bytes)]);
    ObjectCache<String, long[]> deployed = ObjectCache.of(engine, "test", TEXT, sized);
    assertThat(deployed.getIfPresent("k")).isNull();
    assertThat(deployed.stats().decodeFailures()).isEqualTo(1);
  }

  @Test
  void aLoadReplacesAnUndecodableValueThatRamHasNoRoomToReadBack() {
    Pool pool = engine.addPool("small", 100_000);
    named("test").pool("small").build().put("k", "x".repeat(50_000));
    pool.resize(10_000);
    assertThat(engine.stats().nvmItems()).isEqualTo(1);

    ObjectCache<String, Long> deployed = ObjectCache.of(engine, "test", TEXT, Codecs.longs());
    assertThat(deployed.get("k", key -> 5L)).isEqualTo(5);
    assertThat(deployed.getIfPresent("k")).isEqualTo(5);
  }

  @Test
  void aBulkLookupLargerThanRamMissesNothing() {
    List<String> keys = IntStream.range(0, 60).mapToObj(i -> "k" + i).toList();
    keys.forEach(key -> cache.put(key, key.repeat(20_000)));
    engine.flush();

    Map<String, String> found = cache.getAllPresent(keys);
    assertThat(found.keySet()).containsExactlyElementsOf(keys);
    found.forEach((key, value) -> assertThat(value).isEqualTo(key.repeat(20_000)));
  }

  @Test
  void arraysAreSharedWithNobody() {
    ObjectCache<byte[], byte[]> arrays =
        ObjectCache.of(engine, "arrays", Codecs.byteArrays(), Codecs.byteArrays());
    byte[] value = {1};
    arrays.put(new byte[] {9}, value);
    value[0] = 2;
    arrays.getIfPresent(new byte[] {9})[0] = 3;
    assertThat(arrays.getIfPresent(new byte[] {9})).containsExactly(1);

    // Two arrays are two keys to a map, and one to the cache.
    List<byte[]> twins = List.of(new byte[] {5}, new byte[] {5});
    assertThat(arrays.getAll(twins, missing -> Map.of(twins.get(0), value))).hasSize(2);
  }

  @Test
  void anEngineThatEndsDuringALoadFailsItAndLaterCalls() {
    CompletableFuture<String> source = new CompletableFuture<>();
    CompletableFuture<String> load = cache.getAsync("k", key -> source);
    engine.close();
    source.complete("v");
    assertThatThrownBy(load::join).hasCauseInstanceOf(IllegalStateException.class);
    assertThatIllegalStateException().isThrownBy(() -> cache.getIfPresent("k"));
    assertThatIllegalStateException().isThrownBy(() -> cache.put("k", "v"));
  }

  @Test
  void putAllGoesOnPastAnEncoderThatOverflowsTheStack() {
    Codec<String> codec =
        Codec.of(
            value -> {
              if (value.equals("cyclic")) {
                throw new StackOverflowError();
              }
              return TEXT.encode(value);
            },
            TEXT::decode);
    ObjectCache<String, String> graphs = ObjectCache.of(engine, "test", TEXT, codec);
    graphs.putAll(Map.of("a", "old", "b", "old", "c", "old"));

    Map<String, String> next = new TreeMap<>(Map.of("a", "cyclic", "b", "cyclic", "c", "new"));
    assertThatThrownBy(() -> graphs.putAll(next)).isInstanceOf(StackOverflowError.class);
    assertThat(graphs.getAllPresent(next.keySet())).isEqualTo(Map.of("c", "new"));
  }

  @Test
  void aValueWhoseDecoderOverflowsTheStackIsLoadedAfresh() {
    Codec<String> codec =
        Codec.of(
            TEXT::encode,
            bytes -> {
              if (TEXT.decode(bytes).equals("too deep")) {
                throw new StackOverflowError();
              }
              return TEXT.decode(bytes);
            });
    ObjectCache<String, String> trees = ObjectCache.of(engine, "test", TEXT, codec);
    cache.put("k", "too deep");

    assertThat(trees.get("k", key -> "fresh")).isEqualTo("fresh");
    assertThat(cache.getIfPresent("k")).isEqualTo("fresh");
    assertThat(trees.stats().decodeFailures()).isEqualTo(1);
  }
}
