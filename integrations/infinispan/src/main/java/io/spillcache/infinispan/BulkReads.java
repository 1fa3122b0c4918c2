package io.spillcache.infinispan;

import io.reactivex.rxjava3.core.Flowable;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.infinispan.commons.time.TimeService;
import org.infinispan.commons.util.IntSet;
import org.infinispan.commons.util.IntSets;
import org.jspecify.annotations.Nullable;

/** Streams the stored entries of some segments. */
final class BulkReads {
  private static final int READS_IN_FLIGHT = 64;
  private static final long LISTING_IDLE_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Segments segments;
  private final Walks walks;
  private final TimeService time;
  private final AtomicReference<@Nullable Listing> listing = new AtomicReference<>();
  private volatile long lastUse;

  BulkReads(Segments segments, Walks walks, TimeService time) {
    this.segments = segments;
    this.walks = walks;
    this.time = time;
  }

  /** Is called after each put, before the write is acknowledged. */
  void written(int segment, long hash) {
    Listing current = listing.get();
    if (current != null) {
      current.add(segment, hash);
    }
  }

  /** Frees the listing, unless an iteration has used it lately. */
  void tidy() {
    Listing current = listing.get();
    if (current != null && current.isFinished() && time.time() - lastUse > LISTING_IDLE_NANOS) {
      listing.compareAndSet(current, null);
    }
  }

  /** What {@code decode} makes of each entry, leaving out nulls. */
  <T> Flowable<T> read(IntSet asked, Function<byte[], @Nullable T> decode) {
    IntSet wanted = segments.usedOf(asked);
    if (wanted.isEmpty()) {
      return Flowable.empty();
    } else if (asked.size() > 1) {
      return walks.publish(sink -> walk(wanted, null, decode, sink));
    }
    int segment = wanted.iterator().nextInt();
    Listing current = listing.get();
    long[] hashes = current == null ? null : current.of(segment);
    return hashes != null
        ? fetch(segment, hashes, decode)
        : walks.publish(sink -> walkAndList(segment, decode, sink));
  }

  private <T> void walkAndList(
      int segment, Function<byte[], @Nullable T> decode, Walks.Sink<T> sink) {
    Listing fresh = new Listing(segment, segments.count(), Runtime.getRuntime().maxMemory() / 16);
    // It is in place before the walk, so that it hears of every write that the walk may miss.
    Listing chosen = listing.updateAndGet(old -> old == null || old.isFinished() ? fresh : old);
    try {
      walk(IntSets.immutableSet(segment), chosen == fresh ? fresh : null, decode, sink);
      lastUse = time.time();
      fresh.finish();
    } finally {
      if (!fresh.isFinished()) {
        listing.compareAndSet(fresh, null);
      }
    }
  }

  private <T> void walk(
      IntSet wanted,
      @Nullable Listing notes,
      Function<byte[], @Nullable T> decode,
      Walks.Sink<T> sink) {
    segments.walk(
        (segment, hash, stored) -> {
          sink.checkWanted();
          if (notes != null) {
            notes.add(segment, hash);
          }
          T found = wanted.contains(segment) ? decode.apply(stored.get()) : null;
          if (found != null) {
            sink.accept(found);
          }
        });
  }

  private <T> Flowable<T> fetch(int segment, long[] hashes, Function<byte[], @Nullable T> decode) {
    return Flowable.range(0, hashes.length)
        .map(i -> hashes[i])
        .buffer(READS_IN_FLIGHT)
        .concatMap(
            batch -> {
              lastUse = time.time();
              return Flowable.fromCompletionStage(segments.getAll(segment, batch))
                  .concatMapIterable(Map::values, 1);
            },
            1)
        .mapOptional(stored -> Optional.ofNullable(decode.apply(stored)));
  }
}
