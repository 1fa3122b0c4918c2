package io.spillcache.internal.codec.key;

import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.ClassRules;
import io.spillcache.internal.codec.Refusal;
import io.spillcache.typed.Codec;
import java.io.IOException;
import java.lang.invoke.MethodType;
import java.util.Objects;

/** Gives equal keys equal bytes and unequal keys different ones, or refuses them. */
public final class KeyCodec<K> implements Codec<K> {
  /** How deeply a key's parts may nest. A key that contains itself is found by this too. */
  static final int MAX_DEPTH = 64;

  private final Class<K> type;
  private final ClassRules rules;
  private final ClassNames names;
  private final KeyWriter writer;

  @SuppressWarnings("unchecked") // The class of int is a Class<Integer>.
  public KeyCodec(Class<K> type, ClassRules rules) {
    this.type = (Class<K>) MethodType.methodType(type).wrap().returnType();
    this.rules = rules;
    names = new ClassNames(rules, type);
    writer = new KeyWriter(rules, names);
  }

  @Override
  public byte[] encode(K key) {
    try {
      if (!type.isInstance(Objects.requireNonNull(key, "key is null"))) {
        throw new Refusal(key.getClass(), "it is not a " + type.getTypeName());
      }
      return writer.write(key);
    } catch (Refusal e) {
      throw e.within("key", key.getClass());
    }
  }

  @Override
  public K decode(byte[] bytes) throws IOException {
    try {
      return type.cast(new KeyReader(rules, names, bytes).readAs(type));
    } catch (RuntimeException e) {
      throw new IOException("the key does not decode: " + e, e);
    }
  }
}
