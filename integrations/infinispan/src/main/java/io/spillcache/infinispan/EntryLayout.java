package io.spillcache.infinispan;

import java.util.Arrays;
import org.infinispan.commons.hash.MurmurHash3;
import org.infinispan.commons.io.ByteBuffer;
import org.infinispan.commons.io.ByteBufferImpl;
import org.infinispan.persistence.spi.MarshallableEntry;
import org.infinispan.persistence.spi.MarshallableEntryFactory;
import org.infinispan.persistence.spi.PersistenceException;
import org.jspecify.annotations.Nullable;

/**
 * An entry's bytes. Numbers are big-endian, and the parts are as Infinispan marshals them.
 *
 * <pre>
 * lengths of the key, the value and the metadata, 4 bytes each; -1 for none
 * key | value | metadata, created (8), last used (8), if there is metadata | internal metadata
 * </pre>
 *
 * <p>An entry is filed under a 64-bit hash of its key. Every load compares the whole key, so two
 * keys with one hash only evict each other.
 */
final class EntryLayout<K, V> {
  private static final int HEADER_BYTES = 3 * Integer.BYTES;
  private static final int NONE = -1;
  private static final int SEED = 0x5B111;

  private final MarshallableEntryFactory<K, V> entries;
  private final Warning undecodable =
      new Warning("A stored entry does not unmarshal, so it is a miss");

  EntryLayout(MarshallableEntryFactory<K, V> entries) {
    this.entries = entries;
  }

  byte[] marshalKey(Object key) {
    ByteBuffer marshalled = entries.create(key).getKeyBytes();
    int offset = marshalled.getOffset();
    return Arrays.copyOfRange(marshalled.getBuf(), offset, offset + marshalled.getLength());
  }

  static long hash(byte[] key) {
    return MurmurHash3.MurmurHash3_x64_64(key, SEED);
  }

  static byte[] encode(byte[] key, MarshallableEntry<?, ?> entry) {
    ByteBuffer value = entry.getValueBytes();
    ByteBuffer metadata = entry.getMetadataBytes();
    ByteBuffer internal = entry.getInternalMetadataBytes();
    int times = metadata == null ? 0 : 2 * Long.BYTES;
    var out =
        java.nio.ByteBuffer.allocate(
            HEADER_BYTES + key.length + size(value) + size(metadata) + times + size(internal));
    out.putInt(key.length);
    out.putInt(value == null ? NONE : value.getLength());
    out.putInt(metadata == null ? NONE : metadata.getLength());
    out.put(key);
    put(out, value);
    if (metadata != null) {
      put(out, metadata);
      out.putLong(entry.created()).putLong(entry.lastUsed());
    }
    put(out, internal);
    return out.array();
  }

  private static int size(@Nullable ByteBuffer part) {
    return part == null ? 0 : part.getLength();
  }

  private static void put(java.nio.ByteBuffer out, @Nullable ByteBuffer part) {
    if (part != null) {
      out.put(part.getBuf(), part.getOffset(), part.getLength());
    }
  }

  static boolean hasKey(byte[] stored, byte[] key) {
    return java.nio.ByteBuffer.wrap(stored).getInt() == key.length
        && Arrays.equals(stored, HEADER_BYTES, HEADER_BYTES + key.length, key, 0, key.length);
  }

  /**
   * The entry, or null if it does not unmarshal, as after a change to its class. Infinispan loads a
   * value before it replaces it, so an exception would make the key unusable.
   *
   * @param key the entry's key, if the caller has it
   */
  @Nullable MarshallableEntry<K, V> decode(byte[] stored, @Nullable Object key, boolean withValue) {
    var in = java.nio.ByteBuffer.wrap(stored);
    int keyLength = in.getInt();
    int valueLength = in.getInt();
    int metadataLength = in.getInt();
    ByteBuffer keyBytes = take(in, keyLength);
    ByteBuffer valueBytes = take(in, valueLength);
    ByteBuffer value = withValue ? valueBytes : null;
    ByteBuffer metadata = take(in, metadataLength);
    long created = metadata == null ? NONE : in.getLong();
    long lastUsed = metadata == null ? NONE : in.getLong();
    ByteBuffer internal = in.hasRemaining() ? take(in, in.remaining()) : null;
    MarshallableEntry<K, V> entry =
        key == null
            ? entries.create(keyBytes, value, metadata, internal, created, lastUsed)
            : entries.create(key, value, metadata, internal, created, lastUsed);
    try {
      entry.getKey();
      entry.getValue();
      entry.getMetadata();
      return entry;
    } catch (PersistenceException e) {
      undecodable.logOnce(e);
      return null;
    }
  }

  private static @Nullable ByteBuffer take(java.nio.ByteBuffer in, int length) {
    if (length == NONE) {
      return null;
    }
    ByteBuffer part = ByteBufferImpl.create(in.array(), in.arrayOffset() + in.position(), length);
    in.position(in.position() + length);
    return part;
  }
}
