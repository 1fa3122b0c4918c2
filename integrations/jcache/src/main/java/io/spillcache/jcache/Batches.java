package io.spillcache.jcache;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;

/** The changes of many keys that make one call of the loader or the writer. */
final class Batches<K, V> {
  private final Entries<K, V> entries;
  private final Database<K, V> database;

  Batches(Entries<K, V> entries, Database<K, V> database) {
    this.entries = entries;
    this.database = database;
  }

  /** Loads keys, stores those that no other change overtook, and gives all that were found. */
  Map<K, V> load(Collection<? extends K> keys, boolean replacing) {
    Map<K, V> found = new HashMap<>();
    withClaims(
        keys,
        claims -> {
          Map<K, V> loaded = database.loadAll(claims.keySet().stream().toList());
          Each.<Entries<K, V>.Claim>of(
              claims.values(),
              claim -> {
                V value = loaded.get(claim.key);
                if (value != null) {
                  found.put(claim.key, value);
                  claim.finish(
                      () -> {
                        if (!claim.isOvertaken() && (replacing || claim.value() == null)) {
                          claim.loaded(value);
                        }
                      });
                }
              });
        });
    return found;
  }

  void put(Map<K, V> values) {
    if (!database.writesThrough()) {
      Each.<Map.Entry<K, V>>of(
          values.entrySet(),
          entry -> entries.run(entry.getKey(), claim -> claim.put(entry.getValue())));
    } else if (!values.isEmpty()) {
      withClaims(
          values.keySet(),
          claims ->
              database.writeAll(
                  values,
                  written ->
                      Each.<Entries<K, V>.Claim>of(
                          claims.values(),
                          claim -> {
                            V value = values.get(claim.key);
                            if (value != null && written.contains(claim.key)) {
                              claim.finish(() -> claim.putUnlessOvertaken(value));
                            }
                          })));
    }
  }

  void remove(Collection<? extends K> keys) {
    if (!keys.isEmpty()) {
      database.deleteAll(
          keys, deleted -> Each.<K>of(deleted, key -> entries.run(key, claim -> claim.remove())));
    }
  }

  private void withClaims(
      Collection<? extends K> keys, Consumer<Map<K, Entries<K, V>.Claim>> work) {
    Map<K, Entries<K, V>.Claim> claims = new LinkedHashMap<>();
    try {
      keys.forEach(key -> claims.computeIfAbsent(key, entries::claim));
      work.accept(claims);
    } finally {
      claims.values().forEach(claim -> claim.close());
    }
  }
}
