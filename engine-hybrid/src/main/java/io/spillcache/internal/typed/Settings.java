package io.spillcache.internal.typed;

import io.spillcache.Allocator;
import io.spillcache.HybridCache;
import io.spillcache.typed.Codec;
import io.spillcache.typed.ObjectCache;
import java.time.Duration;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** What the builder has collected and checked. A number that is 0 turns its feature off. */
public record Settings<K, V>(
    HybridCache engine,
    Namespace<K> namespace,
    Codec<V> values,
    Allocator pool,
    @Nullable Duration defaultTtl,
    @Nullable BiFunction<? super K, ? super V, @Nullable Duration> expireAfter,
    long idleMillis,
    long refreshMillis,
    long frontEntries,
    ObjectCache.@Nullable RemovalListener<? super K, ? super V> listener) {}
