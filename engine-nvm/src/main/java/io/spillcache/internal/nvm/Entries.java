package io.spillcache.internal.nvm;

/**
 * Hears of an entry of the flash index: the hash as far as the index knows it, and its {@link Ref}.
 */
@FunctionalInterface
public interface Entries {
  void accept(long hash, long ref);
}
