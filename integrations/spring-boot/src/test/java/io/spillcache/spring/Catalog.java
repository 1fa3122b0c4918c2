package io.spillcache.spring;

import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

/** A service whose methods give whatever the test hands them, if the cache lets them run. */
class Catalog {
  record Product(long id, String name, List<String> tags) {}

  @Cacheable(cacheNames = "products", key = "#key")
  public Object find(Object key, Supplier<Object> source) {
    return source.get();
  }

  @Cacheable(cacheNames = "products", key = "#key", sync = true)
  public Object findOnce(Object key, Callable<Object> source) throws Exception {
    return source.call();
  }

  @Cacheable(cacheNames = "products", key = "#key")
  public Optional<Object> maybe(Object key, Optional<Object> result) {
    return result;
  }

  @Cacheable(cacheNames = "products", key = "#key")
  public CompletableFuture<Object> later(Object key, CompletableFuture<Object> result) {
    return result;
  }

  @Cacheable(cacheNames = "products", key = "#key", sync = true)
  public CompletableFuture<Object> laterOnce(Object key, CompletableFuture<Object> result) {
    return result;
  }

  @CachePut(cacheNames = "products", key = "#key")
  public Object save(Object key, Object value) {
    return value;
  }

  @CacheEvict("products")
  public void delete(Object key) {}

  @CacheEvict(cacheNames = "products", allEntries = true)
  public void deleteAll() {}

  /** Gives a new value at each call. */
  @Cacheable("searches")
  public UUID search(Object first, Object second) {
    return UUID.randomUUID();
  }

  @CacheEvict("searches")
  public void forget(Object first, Object second) {}
}
