package io.spillcache.infinispan;

import io.reactivex.rxjava3.core.Flowable;
import java.util.function.Function;
import org.infinispan.commons.util.IntSet;
import org.infinispan.container.entries.InternalCacheEntry;
import org.infinispan.context.impl.FlagBitSets;
import org.infinispan.reactive.publisher.impl.DeliveryGuarantee;
import org.infinispan.reactive.publisher.impl.LocalPublisherManager;
import org.infinispan.reactive.publisher.impl.Notifications;
import org.infinispan.reactive.publisher.impl.SegmentPublisherSupplier.Notification;
import org.infinispan.statetransfer.StateProviderImpl;

/**
 * Asks the store for all the segments of a transfer at once. Infinispan's own provider asks for one
 * after another, and flash is not in that order.
 */
final class OnePassStateProvider extends StateProviderImpl {
  @Override
  @SuppressWarnings("unchecked") // Infinispan's publishers give its internal entries.
  protected Flowable<Notification<InternalCacheEntry<?, ?>>> readEntries(IntSet segments) {
    var entries =
        ((LocalPublisherManager<Object, Object>) localPublisherManager)
            .entryPublisher(
                segments,
                null,
                null,
                FlagBitSets.STATE_TRANSFER_PROGRESS,
                DeliveryGuarantee.AT_MOST_ONCE,
                Function.identity());
    return Flowable.defer(entries::publisherWithoutSegments)
        .<Notification<InternalCacheEntry<?, ?>>>map(
            entry ->
                Notifications.value(
                    (InternalCacheEntry<?, ?>) entry, keyPartitioner.getSegment(entry.getKey())))
        .onErrorComplete(OnePassStateProvider::isUnreadFlash)
        .concatWith(Flowable.fromIterable(segments).map(Notifications::segmentComplete));
  }

  /** The store may lose entries, but a transfer that fails holds up the whole cluster. */
  private static boolean isUnreadFlash(Throwable failure) {
    boolean unread = failure instanceof Walks.UnreadFlash;
    if (unread) {
      Warning.LOG.log(System.Logger.Level.WARNING, "State transfer left entries out", failure);
    }
    return unread;
  }
}
