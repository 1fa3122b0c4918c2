package io.spillcache.jcache;

import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.configuration.CacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryEventFilter;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryListener;
import javax.cache.event.CacheEntryListenerException;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.event.EventType;
import org.jspecify.annotations.Nullable;

/** A cache's listeners. Each one has a thread for the events that no caller waits for. */
final class Listeners<K, V> {
  private final Cache<K, V> source;
  private final List<Registration> all = new CopyOnWriteArrayList<>();

  Listeners(Cache<K, V> source) {
    this.source = source;
  }

  void add(CacheEntryListenerConfiguration<K, V> configuration) {
    all.add(new Registration(configuration));
  }

  void remove(CacheEntryListenerConfiguration<K, V> configuration) {
    for (Registration registration : List.copyOf(all)) {
      if (registration.configuration.equals(configuration) && all.remove(registration)) {
        registration.close();
      }
    }
  }

  void close() {
    all.forEach(registration -> remove(registration.configuration));
  }

  boolean isEmpty() {
    return all.isEmpty();
  }

  boolean hearOfExpiry() {
    return all.stream().anyMatch(one -> one.listener instanceof CacheEntryExpiredListener);
  }

  /** Tells of a change that the caller has made. */
  void tell(EventType type, K key, V value, @Nullable V oldValue) {
    if (!all.isEmpty()) {
      Event<K, V> event = new Event<>(source, type, key, value, oldValue);
      Each.<Registration>of(
          all,
          registration -> {
            if (registration.configuration.isSynchronous()) {
              registration.tell(event);
            } else {
              registration.later(() -> registration.tell(event));
            }
          });
    }
  }

  /** Tells of an expiry that the store noticed, perhaps under the lock of another key. */
  void expired(Supplier<Map.@Nullable Entry<K, V>> lost) {
    Map.Entry<K, V> entry = hearOfExpiry() ? lost.get() : null;
    if (entry != null) {
      Event<K, V> event =
          new Event<>(
              source, EventType.EXPIRED, entry.getKey(), entry.getValue(), entry.getValue());
      all.forEach(registration -> registration.later(() -> registration.tell(event)));
    }
  }

  private final class Registration {
    final CacheEntryListenerConfiguration<K, V> configuration;
    final CacheEntryListener<? super K, ? super V> listener;
    private final @Nullable CacheEntryEventFilter<? super K, ? super V> filter;
    private final ExecutorService thread = Background.threads(1, "listener");
    private volatile boolean hasThread;

    Registration(CacheEntryListenerConfiguration<K, V> configuration) {
      this.configuration = configuration;
      listener = configuration.getCacheEntryListenerFactory().create();
      var filters = configuration.getCacheEntryEventFilterFactory();
      filter = filters == null ? null : filters.create();
    }

    @SuppressWarnings("unchecked") // A listener of supertypes only reads the events.
    void tell(Event<K, V> event) {
      List<CacheEntryEvent<? extends K, ? extends V>> events = List.of(event);
      EventType type = event.getEventType();
      try {
        if (type == EventType.CREATED && listener instanceof CacheEntryCreatedListener) {
          ifWanted(event, () -> ((CacheEntryCreatedListener<K, V>) listener).onCreated(events));
        } else if (type == EventType.UPDATED && listener instanceof CacheEntryUpdatedListener) {
          ifWanted(event, () -> ((CacheEntryUpdatedListener<K, V>) listener).onUpdated(events));
        } else if (type == EventType.REMOVED && listener instanceof CacheEntryRemovedListener) {
          ifWanted(event, () -> ((CacheEntryRemovedListener<K, V>) listener).onRemoved(events));
        } else if (type == EventType.EXPIRED && listener instanceof CacheEntryExpiredListener) {
          ifWanted(event, () -> ((CacheEntryExpiredListener<K, V>) listener).onExpired(events));
        }
      } catch (RuntimeException e) {
        throw e instanceof CacheEntryListenerException ? e : new CacheEntryListenerException(e);
      }
    }

    private void ifWanted(Event<K, V> event, Runnable call) {
      if (filter == null || filter.evaluate(event)) {
        call.run();
      }
    }

    void later(Runnable work) {
      hasThread = true;
      try {
        thread.execute(
            () -> {
              try {
                work.run();
              } catch (RuntimeException e) {
                System.getLogger("io.spillcache")
                    .log(Level.WARNING, "A listener of \"" + source.getName() + "\" failed", e);
              }
            });
      } catch (RejectedExecutionException deregistered) {
        // It no longer wants to hear.
      }
    }

    /** Closes the listener after the events that it has yet to hear. */
    void close() {
      if (hasThread) {
        later(() -> Each.close(listener, filter));
      } else {
        Each.close(listener, filter);
      }
      thread.shutdown();
    }
  }
}
