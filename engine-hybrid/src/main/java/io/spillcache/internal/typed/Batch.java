package io.spillcache.internal.typed;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** The distinct keys of a bulk call. The map that tells them apart becomes the call's result. */
final class Batch<K, V> {
  final List<Lookup<K, V>> lookups;
  private final Map<K, V> values;

  Batch(Namespace<K> namespace, Iterable<? extends K> keys) {
    Objects.requireNonNull(keys, "keys is null");
    int size = keys instanceof Collection<?> collection ? collection.size() : 0;
    lookups = new ArrayList<>(size);
    values = new LinkedHashMap<>((int) (size / 0.75 + 1));
    for (K key : keys) {
      values.put(key, null);
      if (values.size() > lookups.size()) {
        lookups.add(new Lookup<>(key, namespace.encode(key)));
      }
    }
  }

  /** The values that the lookups have, in the keys' order. Call it once. */
  Map<K, V> result() {
    Iterator<Map.Entry<K, V>> entries = values.entrySet().iterator();
    for (Lookup<K, V> lookup : lookups) {
      Map.Entry<K, V> entry = entries.next();
      if (lookup.value == null) {
        entries.remove();
      } else {
        entry.setValue(lookup.value);
      }
    }
    return Collections.unmodifiableMap(values);
  }
}
