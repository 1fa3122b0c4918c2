package io.spillcache.jcache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.spillcache.typed.Codec;
import io.spillcache.typed.CodecFactory;
import java.util.Objects;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Stores what Hibernate caches, and any other key or value as usual. */
final class HibernateForms {
  private static final Pattern TIMESTAMPS =
      Pattern.compile(
          "(.*\\.)?(default-update-timestamps-region"
              + "|org\\.hibernate\\.cache\\.spi\\.(TimestampsRegion|UpdateTimestampsCache))");

  private final CodecFactory forValues;
  private final HibernateKeys keys;
  private final EntityLayouts layouts;

  private HibernateForms(CodecFactory factory, Class<?> columnType, ClassLoader loader) {
    CodecFactory made = withStandIns(factory, columnType);
    made =
        withMarker(
            made,
            Reflection.constant(
                "org.hibernate.bytecode.enhance.spi.LazyPropertyInitializer",
                "UNFETCHED_PROPERTY",
                loader));
    forValues =
        withMarker(
            made,
            Reflection.constant(
                "org.hibernate.property.access.internal.PropertyAccessStrategyBackRefImpl",
                "UNKNOWN",
                loader));
    keys = new HibernateKeys(factory);
    layouts = new EntityLayouts(loader);
  }

  static @Nullable HibernateForms ifPresent(CodecFactory factory, ClassLoader loader) {
    Class<?> columnType = Reflection.find("org.hibernate.type.BasicType", loader);
    return columnType == null ? null : new HibernateForms(factory, columnType, loader);
  }

  /**
   * Whether a cache says when each table last changed. Hibernate takes a missing entry for a table
   * that never did, and would serve stale query results, so none may be evicted or expire.
   */
  static boolean isTimestampsRegion(String name) {
    return TIMESTAMPS.matcher(name).matches();
  }

  Codec<Object> keys() {
    return keys;
  }

  Codec<Object> values() {
    return forValues.objects(Object.class);
  }

  /** An entity's or a collection's state goes with its layout, since it is kept by position. */
  Object prepare(Object key, Object value) {
    String owner = HibernateKeys.ownerOf(key);
    return owner == null ? value : new Object[] {layouts.of(owner, value), value};
  }

  @Nullable Object restore(Object key, Object stored) {
    String owner = HibernateKeys.ownerOf(key);
    if (owner == null) {
      return stored;
    }
    return stored instanceof Object[] pair && pair[0].equals(layouts.of(owner, pair[1]))
        ? pair[1]
        : null;
  }

  /**
   * A query's result names its columns' types, which Hibernate compares by identity. So they stay
   * on the heap, and the bytes hold a ticket for each.
   */
  private static <T> CodecFactory withStandIns(CodecFactory factory, Class<T> type) {
    Cache<T, UUID> tickets = Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();
    Cache<UUID, T> held = Caffeine.newBuilder().softValues().executor(Runnable::run).build();
    return factory.<T, UUID>withAdapter(
        type,
        object ->
            tickets.get(
                object,
                unused -> {
                  UUID ticket = UUID.randomUUID();
                  held.put(ticket, object);
                  return ticket;
                }),
        ticket -> Objects.requireNonNull(held.getIfPresent(ticket), "a column's type is gone"));
  }

  /** An object of an anonymous class that stands for state that Hibernate has not loaded. */
  @SuppressWarnings("unchecked")
  private static CodecFactory withMarker(CodecFactory factory, @Nullable Object marker) {
    return marker == null
        ? factory
        : factory.<Object, Boolean>withAdapter(
            (Class<Object>) marker.getClass(), unused -> true, unused -> marker);
  }
}
