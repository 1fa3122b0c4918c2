package io.spillcache;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.api.Keys;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import io.spillcache.internal.record.Recorder;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A cache of off-heap items that spills what RAM evicts to flash. Thread-safe.
 *
 * <p>It may lose an entry; it never returns a wrong one. Once a write or a remove has returned, no
 * later lookup sees an older value: not in a race, after a device fault or after a restart.
 *
 * <p>Keys are 1 to {@value #MAX_KEY_SIZE} bytes; a {@code String} key stands for its UTF-8 bytes
 * and must be valid Unicode. Values are 0 to {@link #maxValueSize()} bytes. Past a limit, methods
 * throw {@link IllegalArgumentException}; after the cache has ended, {@link IllegalStateException}.
 * Methods that wait for flash are not interruptible, and keep the thread's interrupt flag.
 *
 * <p>Not for users to implement: it will grow.
 */
public interface HybridCache extends Allocator, AutoCloseable {
  /** The longest key, in bytes. */
  int MAX_KEY_SIZE = 16_384;

  /**
   * Starts an empty cache, discarding what the persistence directory held.
   *
   * @throws IllegalStateException if a running cache holds the directory or the flash path
   * @throws IllegalArgumentException if a path names something that the cache did not make
   * @throws java.io.UncheckedIOException if the files or the memory cannot be had
   */
  static HybridCache create(CacheConfig config) {
    return Engine.start(config, Intent.CREATE, Seams.REAL);
  }

  /**
   * Resumes a cache that was shut down cleanly, with all that it held.
   *
   * @throws CacheAttachException if it cannot, having changed nothing
   * @throws java.io.UncheckedIOException after an I/O error that shows no damage
   */
  static HybridCache attach(CacheConfig config) {
    return Engine.start(config, Intent.ATTACH, Seams.REAL);
  }

  /**
   * Starts a cache that keeps as much of the previous one as is safe; {@link #startMode()} tells
   * how much. Throws as {@link #create} does.
   */
  static HybridCache open(CacheConfig config) {
    return Engine.start(config, Intent.OPEN, Seams.REAL);
  }

  /** The configuration that this cache was started with. */
  CacheConfig config();

  /** What this cache kept from the previous one. */
  StartMode startMode();

  /** The largest value of one allocation, in bytes. */
  int maxValueSize();

  /**
   * The most bytes that a chain may hold: its parent's value, and each child's value plus 40. It is
   * twice {@link #maxValueSize()}, or less beside a flash tier too small to take that in one piece.
   */
  int maxChainSize();

  /**
   * Publishes an allocated item if neither tier has its key. May wait for a flash read.
   *
   * @return whether the item was inserted; if not, it may be offered again
   * @throws IllegalStateException if the handle is empty or closed, or was inserted before
   */
  boolean insert(WriteHandle item);

  /**
   * Publishes an allocated item in place of any other with its key.
   *
   * @return the item replaced in RAM, or an empty handle. It closes along with {@code item}, so
   *     ignoring it leaks nothing; {@link WriteHandle#retain()} keeps it.
   * @throws IllegalStateException if the handle is empty or closed, or was inserted before
   */
  @CanIgnoreReturnValue
  WriteHandle insertOrReplace(WriteHandle item);

  /**
   * Looks a key up in both tiers without waiting: the handle may be not ready yet.
   *
   * @throws java.util.concurrent.RejectedExecutionException if the lookups that wait for flash
   *     already take a quarter of the Java heap
   */
  ReadHandle find(byte[] key);

  /** As {@link #find(byte[])}. */
  default ReadHandle find(String key) {
    return find(Keys.utf8(key));
  }

  /** Looks a key up in RAM alone. */
  ReadHandle findFast(byte[] key);

  /** As {@link #findFast(byte[])}. */
  default ReadHandle findFast(String key) {
    return findFast(Keys.utf8(key));
  }

  /** Looks a key up in RAM alone, leaving eviction order and statistics as they are. */
  ReadHandle peek(byte[] key);

  /** As {@link #peek(byte[])}. */
  default ReadHandle peek(String key) {
    return peek(Keys.utf8(key));
  }

  /** As {@link #find(byte[])}, and invalidates the flash copy before the handle is ready. */
  WriteHandle findToWrite(byte[] key);

  /** As {@link #findToWrite(byte[])}. */
  default WriteHandle findToWrite(String key) {
    return findToWrite(Keys.utf8(key));
  }

  /**
   * Removes a key from both tiers, effective on return. It reads nothing from flash.
   *
   * @return whether there was an item; one that is only on flash counts even if it has expired
   */
  @CanIgnoreReturnValue
  boolean remove(byte[] key);

  /** As {@link #remove(byte[])}. */
  @CanIgnoreReturnValue
  default boolean remove(String key) {
    return remove(Keys.utf8(key));
  }

  /**
   * Removes the handle's item, not a successor, and tells whether it was still in the cache. For a
   * copy from {@link #forEach}, a successor with the same value and creation time counts as the
   * item.
   */
  @CanIgnoreReturnValue
  boolean remove(ReadHandle item);

  /** A copy of the key's value, without its chain, or null. Waits for flash. */
  byte @Nullable [] get(byte[] key);

  /** As {@link #get(byte[])}. */
  default byte @Nullable [] get(String key) {
    return get(Keys.utf8(key));
  }

  /**
   * Copies the key's value to the start of {@code into} if it fits. Waits for flash. A RAM hit
   * allocates nothing. A race with a write may leave zeros in the rest of the array.
   *
   * @return the value's length, even if it did not fit, or -1 for a miss
   */
  int get(byte[] key, byte[] into);

  /** As {@link #get(byte[], byte[])}. */
  default int get(String key, byte[] into) {
    return get(Keys.utf8(key), into);
  }

  /**
   * A copy of the key's value, or null, without waiting. The future fails with {@link
   * java.util.concurrent.RejectedExecutionException} where {@link #find(byte[])} would throw it.
   */
  CompletableFuture<byte @Nullable []> getAsync(byte[] key);

  /** As {@link #getAsync(byte[])}. */
  default CompletableFuture<byte @Nullable []> getAsync(String key) {
    return getAsync(Keys.utf8(key));
  }

  /**
   * The keys' values in the collection's order, null for a miss. The reads go to the device
   * together.
   *
   * @param keys each a {@code byte[]} or a {@code String}
   * @throws IllegalArgumentException if a key is of another type
   */
  CompletableFuture<List<byte @Nullable []>> getAllAsync(Collection<?> keys);

  /** As {@link #getAllAsync}, but it waits for flash. */
  List<byte @Nullable []> getAll(Collection<?> keys);

  /**
   * As {@link #get(byte[], byte[])} for each key, and faster than a loop. RAM hits and misses
   * allocate nothing, and the reads go to the device together.
   *
   * @param into an array for each key's value
   * @param lengths is given each value's length, even if it did not fit, or -1 for a miss
   * @return the number of hits
   * @throws IllegalArgumentException if {@code into} or {@code lengths} is shorter than {@code
   *     keys}
   */
  @CanIgnoreReturnValue
  int getAll(byte[][] keys, byte[][] into, int[] lengths);

  /**
   * Allocates a zeroed child for {@code parent}, to be given to {@link #addChainedItem}. The handle
   * is empty if all that could make room is pinned.
   */
  WriteHandle allocateChainedItem(ReadHandle parent, int size);

  /**
   * Puts {@code child} at the front of its parent's chain. It then lives, spills and ends with it.
   *
   * @throws IllegalArgumentException if the chain would pass {@link #maxChainSize()}, or the child
   *     was allocated for another parent
   */
  void addChainedItem(WriteHandle parent, WriteHandle child);

  /** Takes the newest child off the chain. The handle is empty if there is none. */
  WriteHandle popChainedItem(WriteHandle parent);

  /**
   * Sets {@code bytes} of RAM aside under a name, taking them from the default pool. A pool kept
   * from an earlier run may be added once more, which resizes it: start-up code is the same warm or
   * cold.
   *
   * @throws IllegalArgumentException if the name is taken, or the pools would exceed the RAM size
   */
  @CanIgnoreReturnValue
  Pool addPool(String name, long bytes);

  /**
   * The pool of that name.
   *
   * @throws IllegalArgumentException if there is none
   */
  Pool pool(String name);

  /** All pools in the order added, the default one first. */
  List<Pool> pools();

  /**
   * Visits the items of both tiers on this thread, promoting nothing, and closes each handle. A key
   * that is in the cache throughout is visited exactly once. An item that is only on flash is shown
   * as a copy. The visitor may call the cache. It reads flash in the log's order, and evicts
   * nothing.
   *
   * @throws java.io.UncheckedIOException after visiting the others, if the device failed or hung on
   *     items that it still holds
   */
  void forEach(Consumer<ReadHandle> visitor);

  /** Removes every item from both tiers. Items written meanwhile may stay or go. */
  void clear();

  /**
   * Waits for the flash writes and remove callbacks already under way. After an object cache's
   * {@code invalidateAll}, it also reads the log once to take those entries out. It does not wait
   * for a stalled device, nor, when called from a remove callback, for callbacks.
   */
  void flush();

  /** The statistics as of now. */
  CacheStats stats();

  /**
   * Starts to record a trace for the commands {@code size} and {@code replay}: the lookups, writes
   * and removes of a share of the keys, with hashes in place of keys and no values. It makes no
   * caller wait: what cannot be written in time is dropped, and counted in the file. It ends when
   * the result or the cache is closed, or the file reaches 1 GiB.
   *
   * @param file where to write. An earlier recording there is renamed to end in {@code .1}.
   * @param keyShare from 0.000001 to 1
   * @throws IllegalArgumentException if the file holds something other than a recording
   * @throws IllegalStateException if this cache is recording, or another is recording to that file
   * @throws java.io.UncheckedIOException if the file cannot be written
   */
  default AutoCloseable record(Path file, double keyShare) {
    return record(file, keyShare, Recorder.DEFAULT_MAX_BYTES);
  }

  /** As {@link #record(Path, double)}, with another limit on the file's size, of at least 4 KiB. */
  AutoCloseable record(Path file, double keyShare, long maxBytes);

  /**
   * Ends the cache, saving a persistent one for {@link #attach}, unless handles are open. Once the
   * cache has ended, returns again how it did.
   */
  ShutdownStatus shutDown();

  /**
   * Shuts down, and ends the cache even if handles are open. A persistent cache then keeps its
   * flash tier alone.
   */
  @Override
  void close();
}
