package io.spillcache.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Registers meters that read the statistics {@code S} of a cache {@code C}. Micrometer holds the
 * cache weakly, so nothing that a meter's function captures may refer to it.
 */
final class Meters<C, S> {
  private final MeterRegistry registry;
  private final C cache;
  private final Function<C, S> reader;
  private final Tags tags;

  private Meters(MeterRegistry registry, C cache, Function<C, S> reader, Tags tags) {
    this.registry = registry;
    this.cache = cache;
    this.reader = reader;
    this.tags = tags;
  }

  static <C, S> Meters<C, S> of(MeterRegistry registry, C cache, Function<C, S> stats, Tags tags) {
    AtomicReference<S> last = new AtomicReference<>(stats.apply(cache));
    Function<C, S> reader =
        source -> {
          try {
            last.set(stats.apply(source));
          } catch (IllegalStateException ended) {
            // A meter that threw would fail the whole scrape, with everybody else's meters.
          }
          return last.get();
        };
    return new Meters<>(registry, cache, reader, tags);
  }

  Meters<C, S> tagged(String key, String value) {
    return new Meters<>(registry, cache, reader, tags.and(key, value));
  }

  Meters<C, S> tagged(String key, Enum<?> value) {
    return tagged(key, value.name().toLowerCase(Locale.ROOT));
  }

  void counter(String name, String description, ToDoubleFunction<S> value) {
    counter(name, null, description, value);
  }

  void counter(String name, @Nullable String unit, String description, ToDoubleFunction<S> value) {
    FunctionCounter.builder(vacate(name), cache, reading(value))
        .tags(tags)
        .baseUnit(unit)
        .description(description)
        .register(registry);
  }

  void gauge(String name, String description, ToDoubleFunction<S> value) {
    gauge(name, null, description, value);
  }

  void gauge(String name, @Nullable String unit, String description, ToDoubleFunction<S> value) {
    Gauge.builder(vacate(name), cache, reading(value))
        .tags(tags)
        .baseUnit(unit)
        .description(description)
        .register(registry);
  }

  void timeGauge(String name, String description, Function<S, Duration> time) {
    TimeGauge.builder(vacate(name), cache, TimeUnit.SECONDS, seconds(time))
        .tags(tags)
        .description(description)
        .register(registry);
  }

  void timer(
      String name, String description, ToDoubleFunction<S> count, Function<S, Duration> time) {
    ToDoubleFunction<C> events = reading(count);
    FunctionTimer.builder(
            vacate(name),
            cache,
            source -> (long) events.applyAsDouble(source),
            seconds(time),
            TimeUnit.SECONDS)
        .tags(tags)
        .description(description)
        .register(registry);
  }

  /** The meters that Micrometer's conventions give every cache. */
  void lookupsAndPuts(
      ToDoubleFunction<S> hits, ToDoubleFunction<S> misses, ToDoubleFunction<S> puts) {
    tagged("result", "hit").counter("cache.gets", "Lookups, by result", hits);
    tagged("result", "miss").counter("cache.gets", "Lookups, by result", misses);
    counter("cache.puts", "Entries added to the cache", puts);
  }

  /** Removes an earlier cache's meter, which the registry would otherwise keep in place of ours. */
  private String vacate(String name) {
    registry.removeByPreFilterId(new Meter.Id(name, tags, null, null, Meter.Type.OTHER));
    return name;
  }

  private ToDoubleFunction<C> seconds(Function<S, Duration> time) {
    return reading(
        stats -> {
          Duration total = time.apply(stats);
          return total.toSeconds() + total.toNanosPart() / 1e9;
        });
  }

  private ToDoubleFunction<C> reading(ToDoubleFunction<S> value) {
    Function<C, S> withoutThis = reader;
    return source -> value.applyAsDouble(withoutThis.apply(source));
  }
}
