package io.spillcache.internal.codec;

import io.spillcache.typed.Codec;

/** A codec that may give different bytes for equal objects, and has a twin that does not. */
public interface ValuesOnly<T> extends Codec<T> {
  /** The codec to use in its place for keys. */
  Codec<T> twinForKeys();

  /** The codec itself, or its twin if it has one. */
  static <K> Codec<K> forKeys(Codec<K> codec) {
    return codec instanceof ValuesOnly<K> valuesOnly ? valuesOnly.twinForKeys() : codec;
  }
}
