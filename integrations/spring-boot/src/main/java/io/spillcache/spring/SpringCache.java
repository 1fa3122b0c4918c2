package io.spillcache.spring;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.typed.ObjectCache;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.AbstractValueAdaptingCache;

/** An object cache as Spring sees it. */
final class SpringCache extends AbstractValueAdaptingCache {

  private final ObjectCache<Object, Object> objects;
  private final SizeWarnings sizeWarnings;

  SpringCache(ObjectCache<Object, Object> objects, SizeWarnings sizeWarnings) {
    super(/* allowNullValues= */ true);
    this.objects = objects;
    this.sizeWarnings = sizeWarnings;
  }

  @Override
  public String getName() {
    return objects.name();
  }

  @Override
  public ObjectCache<Object, Object> getNativeCache() {
    return objects;
  }

  @Override
  protected @Nullable Object lookup(Object key) {
    return objects.getIfPresent(key);
  }

  @Override
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    return toUser(
        objects.get(
            key,
            unused -> {
              try {
                return toStoreValue(loader.call());
              } catch (Exception e) {
                throw new ValueRetrievalException(key, loader, e);
              }
            }));
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    CompletableFuture<@Nullable Object> found = objects.getIfPresentAsync(key);
    // Told of a miss at once, Spring calls the method just as it would without a cache.
    boolean missed = found.isDone() && !found.isCompletedExceptionally() && found.join() == null;
    return missed ? null : found.thenApply(this::toValueWrapper);
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    return objects
        .getAsync(key, unused -> loader.get().thenApply(this::toStoreValue))
        .thenApply(this::toUser);
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    write(value, stored -> objects.put(key, stored));
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    return toValueWrapper(write(value, stored -> objects.putIfAbsent(key, stored)));
  }

  /** Gives the write's result, or null if the value is too large. */
  @CanIgnoreReturnValue
  private @Nullable Object write(@Nullable Object value, Function<Object, @Nullable Object> write) {
    Object stored = toStoreValue(value);
    try {
      return write.apply(stored);
    } catch (SpringCodecs.UnstorableException e) {
      throw e;
    } catch (IllegalArgumentException tooLarge) {
      sizeWarnings.warn(stored, tooLarge.getMessage());
      return null;
    }
  }

  @Override
  public void evict(Object key) {
    objects.invalidate(key);
  }

  @Override
  public boolean evictIfPresent(Object key) {
    AtomicBoolean present = new AtomicBoolean();
    objects.compute(
        key,
        (unused, old) -> {
          present.set(old != null);
          return null;
        });
    if (!present.get()) {
      evict(key); // A load may be under way, or a value that does not decode be there.
    }
    return present.get();
  }

  @Override
  public void clear() {
    objects.invalidateAll();
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // Spring's caches are untyped.
  private <T> @Nullable T toUser(@Nullable Object stored) {
    return (T) fromStoreValue(stored);
  }
}
