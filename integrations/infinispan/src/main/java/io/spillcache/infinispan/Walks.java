package io.spillcache.infinispan;

import io.reactivex.rxjava3.core.BackpressureStrategy;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.FlowableEmitter;
import java.io.UncheckedIOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.infinispan.persistence.spi.PersistenceException;

/**
 * Publishes what a walk finds, as fast as it is asked for. A walk pushes, and may wait long for its
 * subscriber, so it has a thread of its own.
 */
final class Walks {
  /** Takes a walk's findings. Both methods throw once nobody wants them. */
  interface Sink<T> {
    /** Returns when the next one is wanted. */
    void accept(T found);

    void checkWanted();
  }

  /** Ends a walk that has seen all but the entries that the device kept from it. */
  static final class UnreadFlash extends PersistenceException {
    UnreadFlash(UncheckedIOException cause) {
      super(cause);
    }
  }

  /** Ends a walk that nobody wants. */
  private static final class Cancelled extends RuntimeException {
    Cancelled() {
      super(null, null, false, false);
    }
  }

  private final Set<Demand> running = ConcurrentHashMap.newKeySet();
  private final String threadName;

  Walks(String cacheName) {
    threadName = cacheName + "-walk";
  }

  /** Runs the walk once for each subscriber. */
  <T> Flowable<T> publish(Consumer<Sink<T>> walk) {
    return Flowable.defer(
        () -> {
          Demand demand = new Demand();
          return Flowable.<T>create(
                  emitter -> start(walk, demand, emitter), BackpressureStrategy.BUFFER)
              .doOnRequest(demand::add);
        });
  }

  private <T> void start(Consumer<Sink<T>> walk, Demand demand, FlowableEmitter<T> emitter) {
    Sink<T> sink =
        new Sink<>() {
          @Override
          public void accept(T found) {
            demand.takeOne();
            emitter.onNext(found);
            // Waiting here, and not with the next entry in hand, keeps that entry current.
            demand.await();
          }

          @Override
          public void checkWanted() {
            demand.check();
          }
        };
    emitter.setCancellable(demand::cancel);
    running.add(demand);
    Thread thread = new Thread(() -> run(() -> walk.accept(sink), demand, emitter), threadName);
    thread.setDaemon(true);
    thread.start();
  }

  private void run(Runnable walk, Demand demand, FlowableEmitter<?> emitter) {
    try {
      demand.await();
      walk.run();
      emitter.onComplete();
    } catch (Cancelled e) {
      emitter.tryOnError(new PersistenceException("The store has stopped"));
    } catch (UncheckedIOException e) {
      emitter.tryOnError(new UnreadFlash(e));
    } catch (Throwable e) {
      emitter.tryOnError(new PersistenceException(e));
    } finally {
      running.remove(demand);
    }
  }

  void cancelAll() {
    running.forEach(Demand::cancel);
  }

  private static final class Demand {
    private long wanted;
    private volatile boolean cancelled;

    synchronized void add(long more) {
      wanted = wanted + more < 0 ? Long.MAX_VALUE : wanted + more;
      notifyAll();
    }

    synchronized void takeOne() {
      wanted--;
    }

    synchronized void cancel() {
      cancelled = true;
      notifyAll();
    }

    synchronized void await() {
      while (wanted <= 0 && !cancelled) {
        try {
          wait();
        } catch (InterruptedException e) {
          cancelled = true;
        }
      }
      check();
    }

    void check() {
      if (cancelled) {
        throw new Cancelled();
      }
    }
  }
}
