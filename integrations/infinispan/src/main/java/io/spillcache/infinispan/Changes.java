package io.spillcache.infinispan;

import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import org.infinispan.commons.util.concurrent.CompletionStages;
import org.infinispan.persistence.spi.MarshallableEntry;
import org.infinispan.persistence.spi.NonBlockingStore.SegmentedPublisher;
import org.infinispan.util.concurrent.BlockingManager;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;

/** Writes and deletes. They may wait for a lagging device, so they run on blocking threads. */
final class Changes<K, V> {
  private static final int BATCH = 128;

  /** A null entry stands for a delete. */
  private record Change(int segment, Object key, @Nullable MarshallableEntry<?, ?> entry) {}

  private final Segments segments;
  private final EntryLayout<K, V> layout;
  private final Expiry<K, V> expiry;
  private final Ownership ownership;
  private final BulkReads bulkReads;
  private final CommandWatcher commands;
  private final BlockingManager blocking;

  Changes(
      Segments segments,
      EntryLayout<K, V> layout,
      Expiry<K, V> expiry,
      Ownership ownership,
      BulkReads bulkReads,
      CommandWatcher commands,
      BlockingManager blocking) {
    this.segments = segments;
    this.layout = layout;
    this.expiry = expiry;
    this.ownership = ownership;
    this.bulkReads = bulkReads;
    this.commands = commands;
    this.blocking = blocking;
  }

  CompletionStage<Void> one(int segment, Object key, @Nullable MarshallableEntry<?, ?> entry) {
    return apply(List.of(new Change(segment, key, entry)), commands.isApplyingState());
  }

  CompletionStage<Void> batch(
      int publishers,
      Publisher<SegmentedPublisher<Object>> deletes,
      Publisher<SegmentedPublisher<MarshallableEntry<K, V>>> writes) {
    boolean isState = commands.isApplyingState();
    return Flowable.merge(
            flatten(deletes, publishers, (segment, key) -> new Change(segment, key, null)),
            flatten(
                writes, publishers, (segment, entry) -> new Change(segment, entry.getKey(), entry)))
        .buffer(BATCH)
        .concatMapCompletable(changes -> Completable.fromCompletionStage(apply(changes, isState)))
        .toCompletionStage(null);
  }

  private static <T> Flowable<Change> flatten(
      Publisher<SegmentedPublisher<T>> groups,
      int publishers,
      BiFunction<Integer, T, Change> toChange) {
    return Flowable.fromPublisher(groups)
        .flatMap(
            group -> Flowable.fromPublisher(group).map(t -> toChange.apply(group.getSegment(), t)),
            publishers);
  }

  CompletionStage<Void> clear() {
    Runnable clear =
        () -> {
          ownership.clearing();
          segments.engine.clear();
        };
    return blocking.runBlocking(clear, "spillcache-clear").thenCompose(done -> commands.allLoads());
  }

  private CompletionStage<Void> apply(List<Change> changes, boolean isState) {
    return blocking
        .runBlocking(() -> changes.forEach(change -> apply(change, isState)), "spillcache-write")
        .thenCompose(
            done -> {
              var loads = CompletionStages.aggregateCompletionStage();
              changes.forEach(change -> loads.dependsOn(commands.loadsOf(change.key)));
              return loads.freeze();
            });
  }

  private void apply(Change change, boolean isState) {
    byte[] key = layout.marshalKey(change.key);
    long hash = EntryLayout.hash(key);
    MarshallableEntry<?, ?> entry = change.entry;
    if (entry == null) {
      ownership.change(change.segment, hash, isState, () -> segments.remove(change.segment, hash));
      return;
    }
    byte[] stored;
    try {
      stored = EntryLayout.encode(key, entry);
    } catch (RuntimeException unmarshallable) {
      // With passivation the write has been acknowledged already.
      apply(new Change(change.segment, change.key, null), isState);
      throw unmarshallable;
    }
    ownership.change(
        change.segment, hash, isState, () -> expiry.put(change.segment, hash, stored, entry));
    bulkReads.written(change.segment, hash);
  }
}
