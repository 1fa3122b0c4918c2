package io.spillcache.internal.typed;

import io.spillcache.HybridCache;
import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.api.Utf8;
import io.spillcache.typed.Codec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;

/** An object cache's keys: the prefix of its {@link KeyGroup}, and then the encoded key. */
public final class Namespace<K> {
  private static final int MAX_NAME_SIZE = 255;

  final String name;
  final byte[] prefix;
  private final Codec<K> codec;

  /** The keys under a name, which is checked. */
  public Namespace(String name, Codec<K> codec) {
    this.name = name;
    this.codec = Objects.requireNonNull(codec, "the key codec is null");
    byte[] utf8 = Utf8.encode("name", name);
    if (utf8.length == 0 || utf8.length > MAX_NAME_SIZE) {
      throw new IllegalArgumentException(
          "name is " + utf8.length + " bytes, but must be from 1 to " + MAX_NAME_SIZE);
    }
    prefix = new byte[2 + utf8.length];
    ByteBuffer.wrap(prefix).put(KeyGroup.MARK).put((byte) utf8.length).put(utf8);
  }

  byte[] encode(K key) {
    byte[] encoded;
    try {
      encoded = codec.encode(Objects.requireNonNull(key, "key is null"));
    } catch (IOException e) {
      throw new UncheckedIOException("cannot encode the key", e);
    }
    int limit = HybridCache.MAX_KEY_SIZE - prefix.length;
    if (Objects.requireNonNull(encoded, "the codec gave null").length > limit) {
      throw new IllegalArgumentException(
          "key encodes to " + encoded.length + " bytes, but must be at most " + limit);
    }
    byte[] bytes = Arrays.copyOf(prefix, prefix.length + encoded.length);
    System.arraycopy(encoded, 0, bytes, prefix.length, encoded.length);
    return bytes;
  }

  K decode(byte[] engineKey) throws IOException {
    return codec.decode(Arrays.copyOfRange(engineKey, prefix.length, engineKey.length));
  }
}
