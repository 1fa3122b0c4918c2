package io.spillcache.jcache;

import java.lang.invoke.MethodType;
import java.util.Collection;
import java.util.Objects;

/** The classes that a cache was configured for. */
record Types(Class<?> keys, Class<?> values) {
  Types {
    keys = boxed(keys);
    values = boxed(values);
  }

  static <T> T unwrap(Object wrapped, Class<T> type) {
    if (!type.isInstance(wrapped)) {
      throw new IllegalArgumentException("there is no " + type.getName() + " to unwrap");
    }
    return type.cast(wrapped);
  }

  void checkKey(Object key) {
    var unused = keys.cast(Objects.requireNonNull(key, "key is null"));
  }

  void checkKeys(Collection<?> all) {
    Objects.requireNonNull(all, "keys is null").forEach(this::checkKey);
  }

  void checkValue(Object value) {
    var unused = values.cast(Objects.requireNonNull(value, "value is null"));
  }

  void requireSame(Class<?> otherKeys, Class<?> otherValues) {
    Types other = new Types(otherKeys, otherValues);
    if (!equals(other)) {
      throw new ClassCastException("the cache has " + this + ", not " + other);
    }
  }

  private static Class<?> boxed(Class<?> type) {
    return MethodType.methodType(type).wrap().returnType();
  }
}
