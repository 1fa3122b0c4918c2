package io.spillcache.jcache;

import io.spillcache.typed.Codec;
import io.spillcache.typed.CodecFactory;
import io.spillcache.typed.Codecs;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/** Makes a manager's codecs, which know the keys and values of the frameworks that use JCache. */
final class StoredForms {
  /**
   * One cache's codecs.
   *
   * @param hibernate null unless the cache is untyped, as Hibernate's are
   */
  @SuppressWarnings("unchecked") // With Hibernate, V is Object.
  record OfCache<K, V>(Codec<K> keys, Codec<V> values, @Nullable HibernateForms hibernate) {
    /** What to store for a value. */
    V prepare(K key, V value) {
      return hibernate == null ? value : (V) hibernate.prepare(key, value);
    }

    /** The value that was stored, or null if it is of no use any more. */
    @Nullable V restore(K key, V stored) {
      return hibernate == null ? stored : (V) hibernate.restore(key, stored);
    }
  }

  private static final List<String> FRAMEWORKS_CLASSES =
      List.of(
          "org.hibernate.cache.**",
          "org.hibernate.sql.results.jdbc.internal.CachedJdbcValuesMetadata",
          "org.hibernate.type.AnyType",
          "org.springframework.cache.support.NullValue");

  private final CodecFactory factory;
  private final @Nullable HibernateForms hibernate;

  StoredForms(CodecFactory users, List<String> allowed, ClassLoader loader) {
    CodecFactory made = users;
    if (!allowed.isEmpty()) {
      made =
          made.withAllowedClasses(
              Stream.concat(allowed.stream(), FRAMEWORKS_CLASSES.stream()).toList());
    }
    Class<?> simpleKey = Reflection.find("org.springframework.cache.interceptor.SimpleKey", loader);
    factory = simpleKey == null ? made : withSimpleKey(made, simpleKey);
    hibernate = HibernateForms.ifPresent(factory, loader);
  }

  @SuppressWarnings("unchecked") // K and V are Object where they are cast to.
  <K, V> OfCache<K, V> of(Configuration<K, V> configuration, boolean compressed) {
    Class<K> keyType = configuration.getKeyType();
    Class<V> valueType = configuration.getValueType();
    HibernateForms forms = keyType == Object.class && valueType == Object.class ? hibernate : null;
    Codec<K> keys = forms == null ? factory.keys(keyType) : (Codec<K>) forms.keys();
    Codec<V> values = forms == null ? factory.objects(valueType) : (Codec<V>) forms.values();
    return new OfCache<>(keys, compressed ? Codecs.compressed(values) : values, forms);
  }

  /** Spring's key of several arguments, which keeps a hash code that differs between runs. */
  private static <T> CodecFactory withSimpleKey(CodecFactory factory, Class<T> type) {
    return factory.<T, Object[]>withAdapter(
        type,
        key -> {
          if (key.getClass() != type) {
            throw new IllegalArgumentException(
                "cannot encode a "
                    + key.getClass().getName()
                    + ", which may compare more than a SimpleKey; use a record");
          }
          return (Object[]) Objects.requireNonNull(Reflection.read(key, "params"));
        },
        parameters -> {
          try {
            return type.getConstructor(Object[].class).newInstance((Object) parameters);
          } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("cannot make a SimpleKey", e);
          }
        });
  }
}
