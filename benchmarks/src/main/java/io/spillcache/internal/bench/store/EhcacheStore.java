package io.spillcache.internal.bench.store;

import io.spillcache.internal.bench.work.Items;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.ehcache.Cache;
import org.ehcache.CacheManager;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.config.units.EntryUnit;
import org.ehcache.config.units.MemoryUnit;
import org.ehcache.spi.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/**
 * Ehcache's off-heap tier, alone or above its disk tier, with a key serializer that compares in
 * place and its own serializer for arrays. It cannot read into a caller's array, so the array that
 * it returns counts as the copy. With a disk tier it insists on a heap tier too, and gets a small
 * one on top of the RAM that the others have.
 *
 * <p>Its disk tier has an advantage that cannot be removed: it reads and writes through the page
 * cache. Where the machine's free RAM exceeds the data, its reads never reach the device.
 */
final class EhcacheStore implements Store {
  private static final int OVERHEAD = 104;
  private static final int HEAP_ENTRIES = 1_000;

  private final Path dir;
  private final long offHeapBytes;
  private final CacheManager manager;
  private final Cache<Key, byte[]> cache;

  EhcacheStore(Sizing sizing, Path dir) {
    this.dir = dir;
    offHeapBytes = offHeapBytes(sizing);
    manager =
        CacheManagerBuilder.newCacheManagerBuilder()
            .with(CacheManagerBuilder.persistence(dir.resolve("ehcache").toFile()))
            .build(true);
    cache =
        manager.createCache(
            "bench",
            CacheConfigurationBuilder.newCacheConfigurationBuilder(
                    Key.class, byte[].class, tiers(sizing))
                .withKeySerializer(new KeySerializer()));
  }

  private static long offHeapBytes(Sizing sizing) {
    return sizing.flash() == 0 ? sizing.bytes(OVERHEAD) : sizing.ram();
  }

  static ResourcePoolsBuilder tiers(Sizing sizing) {
    ResourcePoolsBuilder tiers =
        ResourcePoolsBuilder.newResourcePoolsBuilder().offheap(offHeapBytes(sizing), MemoryUnit.B);
    // Twice the space, since it must not evict what the others still hold.
    return sizing.flash() == 0
        ? tiers
        : tiers.heap(HEAP_ENTRIES, EntryUnit.ENTRIES).disk(2 * sizing.flash(), MemoryUnit.B);
  }

  @Override
  public byte @Nullable [] get(byte[] key, byte[] into) {
    return cache.get(Key.of(key));
  }

  @Override
  public long sum(byte[] key) {
    byte[] value = cache.get(Key.of(key));
    return value == null ? 0 : Items.sum(value);
  }

  /** Ehcache has copied the value by the time it returns, and its heap tier fills on reads only. */
  @Override
  public void put(byte[] key, byte[] value) {
    cache.put(Key.of(key), value);
  }

  @Override
  public long items() {
    return StreamSupport.stream(cache.spliterator(), false).count();
  }

  /** All that it was given: it does not tell how much is in use. */
  @Override
  public long usedBytes() {
    return offHeapBytes;
  }

  /** Writes its dirty pages, which the system would otherwise write in another's turn. */
  @Override
  public void settle() {
    force(dir);
  }

  static void force(Path dir) {
    try (Stream<Path> files = Files.walk(dir)) {
      for (Path file : files.filter(path -> path.toString().endsWith(".data")).toList()) {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
          channel.force(false);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    manager.close();
  }

  private static final class KeySerializer implements Serializer<Key> {
    @Override
    public ByteBuffer serialize(Key key) {
      return ByteBuffer.allocate(Items.KEY_SIZE).putLong(key.high()).putLong(key.low()).flip();
    }

    @Override
    public Key read(ByteBuffer bytes) {
      return new Key(bytes.getLong(), bytes.getLong());
    }

    @Override
    public boolean equals(Key key, ByteBuffer bytes) {
      return key.high() == bytes.getLong() && key.low() == bytes.getLong();
    }
  }
}
