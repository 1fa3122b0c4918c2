package io.spillcache;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.api.Keys;
import java.time.Duration;

/**
 * Where new items are made: a {@link Pool}, or a {@link HybridCache} for its default pool. Not for
 * users to implement: it will grow.
 */
public interface Allocator {
  /**
   * Allocates a zeroed item with the default time to live. It is invisible until it is given to
   * {@link HybridCache#insert} or {@link HybridCache#insertOrReplace}. The handle is empty if all
   * that could make room is pinned, or belongs to another pool that is within its budget.
   */
  WriteHandle allocate(byte[] key, int size);

  /** As {@link #allocate(byte[], int)}, for an item that expires {@code ttl} from now. */
  WriteHandle allocate(byte[] key, int size, Duration ttl);

  /** As {@link #allocate(byte[], int)}. */
  default WriteHandle allocate(String key, int size) {
    return allocate(Keys.utf8(key), size);
  }

  /** As {@link #allocate(byte[], int, Duration)}. */
  default WriteHandle allocate(String key, int size, Duration ttl) {
    return allocate(Keys.utf8(key), size, ttl);
  }

  /**
   * Stores a copy of {@code value} with the default time to live. If that fails, by returning false
   * or by throwing, the key's older value is gone too.
   *
   * @return false if all that could make room is pinned
   */
  @CanIgnoreReturnValue
  boolean put(byte[] key, byte[] value);

  /** As {@link #put(byte[], byte[])}, for an item that expires {@code ttl} from now. */
  @CanIgnoreReturnValue
  boolean put(byte[] key, byte[] value, Duration ttl);

  /** As {@link #put(byte[], byte[])}. */
  @CanIgnoreReturnValue
  default boolean put(String key, byte[] value) {
    return put(Keys.utf8(key), value);
  }

  /** As {@link #put(byte[], byte[], Duration)}. */
  @CanIgnoreReturnValue
  default boolean put(String key, byte[] value, Duration ttl) {
    return put(Keys.utf8(key), value, ttl);
  }
}
