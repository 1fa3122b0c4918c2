package io.spillcache.internal.typed;

import io.spillcache.HybridCache;
import io.spillcache.internal.api.ObjectSupport;
import org.jspecify.annotations.Nullable;

/** One object cache's way into the engine, as loads and atomic updates need it. */
final class Store<K, V> {
  final HybridCache engine;
  final ObjectSupport support;
  final Shared shared;
  final Figures figures = new Figures();
  final Coding<K, V> coding;
  final Lifetimes<K, V> lifetimes;
  final @Nullable Front<V> front;
  final Reads<K, V> reads;
  final Writes<K, V> writes;

  Store(Settings<K, V> settings) {
    engine = settings.engine();
    support = ObjectSupport.of(engine);
    shared = Shared.of(support);
    coding = new Coding<>(settings.namespace(), settings.values(), figures);
    lifetimes = new Lifetimes<>(settings, support);
    front = settings.frontEntries() == 0 ? null : new Front<>(support, settings.frontEntries());
    reads = new Reads<>(engine, support, coding, lifetimes, front, figures);
    writes = new Writes<>(settings, coding, lifetimes, figures);
  }
}
