package io.spillcache.jcache;

import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;

/** The entry that a processor works on. Only its last state is stored, once the processor ends. */
final class ProcessedEntry<K, V> implements MutableEntry<K, V> {
  private enum Step {
    NONE,
    READ,
    LOADED,
    /** Set, where nothing was known to be. To remove it again is to do nothing. */
    CREATED,
    SET,
    REMOVED
  }

  private final Entries<K, V>.Claim claim;
  private final Database<K, V> database;
  private final Types types;
  private @Nullable V value;
  private Step last = Step.NONE;

  ProcessedEntry(Entries<K, V>.Claim claim, Database<K, V> database, Types types) {
    this.claim = claim;
    this.database = database;
    this.types = types;
    value = claim.lookUp();
  }

  <T> @Nullable T process(EntryProcessor<K, V, T> processor, Object[] arguments) {
    T result;
    try {
      result = processor.process(this, arguments);
    } catch (RuntimeException e) {
      throw e instanceof EntryProcessorException ? e : new EntryProcessorException(e);
    }
    V outcome = value;
    if (last == Step.REMOVED) {
      database.delete(claim.key);
      claim.remove();
    } else if (last == Step.READ) {
      claim.accessed();
    } else if (outcome != null && last == Step.LOADED) {
      claim.loaded(outcome);
    } else if (outcome != null && last != Step.NONE) {
      database.write(claim.key, outcome);
      claim.put(outcome);
    }
    return result;
  }

  @Override
  public K getKey() {
    return claim.key;
  }

  @Override
  public boolean exists() {
    return value != null;
  }

  @Override
  public @Nullable V getValue() {
    if (last == Step.NONE && value != null) {
      last = Step.READ;
    } else if (last == Step.NONE && database.readsThrough) {
      value = database.load(claim.key);
      last = value == null ? Step.NONE : Step.LOADED;
    }
    return value;
  }

  @Override
  public void setValue(V next) {
    types.checkValue(next);
    last = last == Step.CREATED || (last == Step.NONE && value == null) ? Step.CREATED : Step.SET;
    value = next;
  }

  @Override
  public void remove() {
    last = last == Step.CREATED ? Step.NONE : Step.REMOVED;
    value = null;
  }

  @Override
  public <T> T unwrap(Class<T> type) {
    return Types.unwrap(this, type);
  }
}
