package io.spillcache.internal.bench.store;

import io.spillcache.internal.bench.work.Items;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.caffinitas.ohc.CacheSerializer;
import org.caffinitas.ohc.HashAlgorithm;
import org.caffinitas.ohc.OHCache;
import org.caffinitas.ohc.OHCacheBuilder;
import org.jspecify.annotations.Nullable;

/**
 * OHC, in both of its implementations: linked, and chunked with a fixed entry size, which is open
 * only to workloads like this one. Linked gets CRC32C, which the processor computes. Chunked gets
 * Murmur3: its CRCs have no high bits, and so put every key in one segment. Both get 64 segments so
 * that threads seldom meet, presized tables, and the {@code Unsafe} allocator in place of the
 * default through JNA. The serializer reads straight into the caller's array, or in place.
 */
final class OhcStore implements Store {
  private static final int SEGMENTS = 64;
  private static final int LINKED_OVERHEAD = 64;
  private static final int CHUNKED_OVERHEAD = 24;
  private static final int CHUNKS_A_SEGMENT = 64;

  /** The one way to tell OHC's deserializer what this thread's read is for. */
  private final ThreadLocal<Read> reads = ThreadLocal.withInitial(Read::new);

  private final OHCache<byte[], byte[]> cache;
  private final int bucketBytes;

  private static final class Read {
    byte @Nullable [] into;
    long sum;
  }

  OhcStore(Sizing sizing, boolean chunked) {
    System.setProperty("org.caffinitas.ohc.allocator", "unsafe");
    OHCacheBuilder<byte[], byte[]> builder =
        OHCacheBuilder.<byte[], byte[]>newBuilder()
            .keySerializer(new Serializer())
            .valueSerializer(new Serializer())
            .hashMode(chunked ? HashAlgorithm.MURMUR3 : HashAlgorithm.CRC32C)
            .segmentCount(SEGMENTS)
            .hashTableSize(sizing.presized() ? sizing.items() / SEGMENTS * 4 / 3 : 256)
            .capacity(sizing.bytes(chunked ? CHUNKED_OVERHEAD : LINKED_OVERHEAD))
            .throwOOME(true);
    if (chunked) {
      builder
          .fixedEntrySize(Items.KEY_SIZE, sizing.valueSize())
          .chunkSize((int) (sizing.bytes(CHUNKED_OVERHEAD) / SEGMENTS / CHUNKS_A_SEGMENT));
    }
    cache = builder.build();
    bucketBytes = chunked ? Integer.BYTES : Long.BYTES;
  }

  @Override
  public byte @Nullable [] get(byte[] key, byte[] into) {
    reads.get().into = into;
    return cache.get(key);
  }

  @Override
  public long sum(byte[] key) {
    Read read = reads.get();
    read.into = null;
    read.sum = 0;
    cache.get(key);
    return read.sum;
  }

  @Override
  public void put(byte[] key, byte[] value) {
    if (!cache.put(key, value)) {
      throw new IllegalStateException("OHC refused a write");
    }
  }

  @Override
  public long items() {
    return cache.size();
  }

  /** By OHC's own count, which leaves out what malloc adds to each linked entry. */
  @Override
  public long usedBytes() {
    return cache.memUsed() + (long) bucketBytes * Arrays.stream(cache.hashTableSizes()).sum();
  }

  @Override
  public void close() {
    try {
      cache.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private final class Serializer implements CacheSerializer<byte[]> {
    @Override
    public void serialize(byte[] bytes, ByteBuffer buffer) {
      buffer.put(bytes);
    }

    @Override
    public byte @Nullable [] deserialize(ByteBuffer buffer) {
      Read read = reads.get();
      if (read.into == null) {
        read.sum = Items.sum(buffer);
      } else {
        buffer.get(read.into);
      }
      return read.into;
    }

    @Override
    public int serializedSize(byte[] bytes) {
      return bytes.length;
    }
  }
}
