package io.spillcache.internal.typed;

import io.spillcache.HybridCache;
import io.spillcache.internal.api.Utf8;
import io.spillcache.typed.Codec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;

/**
 * The layout of an object cache's keys: the byte 0xFF, the name's length, the name, the encoded
 * key. No UTF-8 text holds 0xFF, so no string key of the engine's is one of these; and the length
 * keeps one name from being the start of another.
 */
public final class Namespace<K> {
  private static final byte MARK = (byte) 0xFF;
  private static final int MAX_NAME_SIZE = 255;

  private final String name;
  private final byte[] prefix;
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
    ByteBuffer.wrap(prefix).put(MARK).put((byte) utf8.length).put(utf8);
  }

  String name() {
    return name;
  }

  EngineKey encode(K key) {
    byte[] encoded = encode(codec, key, "key");
    int limit = HybridCache.MAX_KEY_SIZE - prefix.length;
    if (encoded.length > limit) {
      throw new IllegalArgumentException(
          "key encodes to " + encoded.length + " bytes, but must be at most " + limit);
    }
    byte[] bytes = Arrays.copyOf(prefix, prefix.length + encoded.length);
    System.arraycopy(encoded, 0, bytes, prefix.length, encoded.length);
    return new EngineKey(bytes);
  }

  /** Runs a user's codec on a key or a value. */
  static <T> byte[] encode(Codec<T> codec, T object, String role) {
    if (object == null) {
      throw new NullPointerException(role + " is null");
    }
    try {
      return Objects.requireNonNull(codec.encode(object), "the codec gave null");
    } catch (IOException e) {
      throw new UncheckedIOException("cannot encode the " + role, e);
    }
  }

  boolean contains(byte[] engineKey) {
    return engineKey.length >= prefix.length
        && Arrays.equals(engineKey, 0, prefix.length, prefix, 0, prefix.length);
  }
}
