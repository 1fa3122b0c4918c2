package io.spillcache.internal.typed;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ListenerTest extends Fixture {
  private final Queue<String> heard = new ConcurrentLinkedQueue<>();

  private void listen() {
    cache =
        named("test")
            .removalListener((key, value, cause) -> heard.add(key + "=" + value + " " + cause))
            .build();
  }

  private List<String> heard() {
    engine.flush();
    List<String> all = new ArrayList<>(heard);
    heard.clear();
    return all;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void eachEndIsToldOnceWithItsCause(boolean onFlash) {
    listen();
    List.of("put", "replace", "invalidate", "remove", "compute", "all")
        .forEach(key -> cache.put(key, "1"));
    cache.put("brief", "1", Duration.ofSeconds(1));
    named("tests").build().put("put", "another's");
    if (onFlash) {
      spill();
    }
    assertThat(heard()).isEmpty();

    cache.put("put", "2");
    cache.replace("replace", "1", "2");
    assertThat(heard()).containsExactlyInAnyOrder("put=1 REPLACED", "replace=1 REPLACED");

    cache.invalidate("invalidate");
    cache.remove("remove", "1");
    cache.compute("compute", (key, value) -> null);
    assertThat(heard())
        .containsExactlyInAnyOrder(
            "invalidate=1 EXPLICIT", "remove=1 EXPLICIT", "compute=1 EXPLICIT");

    millis.addAndGet(1000);
    assertThat(cache.getIfPresent("brief")).isNull();
    assertThat(heard()).containsExactly("brief=1 EXPIRED");

    cache.invalidateAll();
    cache.put("put", "3");
    assertThat(heard())
        .containsExactlyInAnyOrder("put=2 EXPLICIT", "replace=2 EXPLICIT", "all=1 EXPLICIT");

    engine.clear();
    assertThat(heard()).containsExactly("put=3 EXPLICIT");
  }

  @Test
  void anEntryThatNoTierKeepsIsEvicted() {
    restart(CacheConfig.builder().ramSize(1 << 20));
    listen();
    cache.put("k", "v");
    spill();
    assertThat(heard()).containsExactly("k=v EVICTED");
  }

  @Test
  void aLoadThatWasOvertakenIsNotTold() {
    listen();
    cache.get("k", key -> cache.put(key, "put") + " loaded");
    assertThat(heard()).isEmpty();
  }

  @Test
  void aListenerMayThrowAndCallTheCacheBesideOthers() {
    AtomicInteger callbacks = new AtomicInteger();
    restart(config().removeCallback(item -> callbacks.incrementAndGet()));
    named("test")
        .removalListener((key, value, cause) -> unexpected(cache.get("ended " + key, k -> value)))
        .build();
    listen();
    cache.put("k", "v");
    cache.invalidate("k");

    assertThat(heard()).containsExactly("k=v EXPLICIT");
    assertThat(cache.getIfPresent("ended k")).isEqualTo("v");
    assertThat(callbacks).hasValue(1);
    assertThat(engine.stats().callbackErrors()).isEqualTo(1);
  }
}
