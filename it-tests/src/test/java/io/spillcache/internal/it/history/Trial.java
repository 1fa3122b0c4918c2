package io.spillcache.internal.it.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheStats;
import io.spillcache.RemovedItem;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.history.Ledger.Moment;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One history: its clients, its ledger, and the cache, which may be restarted under them. */
public final class Trial {
  /** The message of an Error that a test throws on purpose. */
  public static final String PLANTED = "planted";

  public final Ledger ledger;
  public final List<Client> clients;

  final Workload workload;
  final LongAdder lookups = new LongAdder();
  final LongAdder puts = new LongAdder();

  /** The key of the latest call, which the next one may well race with. */
  volatile int latestKey;

  private final Consumer<CompletableFuture<?>> waiter;
  private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
  private final AtomicLong callbacks = new AtomicLong();
  private volatile Engine cache;
  private volatile boolean missesAreCertain = true;
  private volatile boolean closing;
  private volatile boolean disturbed;

  /** The items that this run of the cache took over, and the callbacks before it began. */
  private long inherited;

  private long earlierCallbacks;

  /** {@code waiter} returns once a future is done. Call {@link #use} next. */
  public Trial(Workload workload, SplittableRandom random, Consumer<CompletableFuture<?>> waiter) {
    this.workload = workload;
    this.waiter = waiter;
    ledger = new Ledger(workload.keys());
    clients =
        IntStream.range(0, workload.clients())
            .mapToObj(number -> new Client(this, number, random.split()))
            .toList();
  }

  /** Goes on with a cache that has just started. */
  public void use(Engine started) {
    cache = started;
    closing = false;
    disturbed = false;
    lookups.reset();
    puts.reset();
    inherited = started.stats().items();
    earlierCallbacks = callbacks.get();
  }

  public Engine cache() {
    return cache;
  }

  /** Says that reads of the device may fail or hang, after which an item can be found again. */
  public void distrustMisses() {
    missesAreCertain = false;
  }

  /** Says that an Error has been thrown in this run of the cache, so its counts need not add up. */
  public void disturb() {
    disturbed = true;
  }

  public boolean isDisturbed() {
    return disturbed;
  }

  public static boolean isPlanted(@Nullable Throwable thrown) {
    return thrown != null
        && ((thrown instanceof VirtualMachineError && PLANTED.equals(thrown.getMessage()))
            || (!(thrown instanceof AssertionError) && isPlanted(thrown.getCause())));
  }

  /** Says that calls may find the cache closed from now on. */
  public void expectClose() {
    closing = true;
  }

  /** Whether a call failed only because the cache was closed as expected. */
  public boolean isDueToClose(Throwable thrown) {
    Throwable cause = thrown instanceof CompletionException ? thrown.getCause() : thrown;
    return closing
        && cause instanceof IllegalStateException
        && String.valueOf(cause.getMessage()).matches("cache .* is closed");
  }

  <T> T await(CompletableFuture<T> future) {
    waiter.accept(future);
    return future.join();
  }

  /** Checks a copy of a value, or a miss. */
  void copied(int key, Moment start, byte @Nullable [] value) {
    if (value != null) {
      ledger.found(key, start, ByteBuffer.wrap(value));
    } else {
      missed(key, start, "had been missed");
    }
  }

  void missed(int key, Moment start, String why) {
    if (missesAreCertain) {
      ledger.ended(key, start, why);
    }
  }

  /** The remove callback. Now and then it calls the cache. */
  public void onRemoved(RemovedItem item) {
    try {
      callbacks.incrementAndGet();
      long id = ledger.calledBack(item).id;
      int key = Workload.keyOf(item.key());
      if (id % 16 == 0 && Workload.isConstant(key)) {
        Moment start = ledger.now();
        lookups.increment();
        copied(key, start, cache.get(item.key()));
      }
    } catch (RuntimeException | Error thrown) {
      fail(thrown);
    }
  }

  /** Keeps the first failure, from a place where throwing it would not end the test. */
  public void fail(Throwable thrown) {
    // A walk says when the device has kept it from an item.
    boolean incompleteWalk = !missesAreCertain && thrown instanceof UncheckedIOException;
    if (!isDueToClose(thrown) && !isPlanted(thrown) && !incompleteWalk) {
      failure.compareAndSet(null, thrown);
    }
  }

  public boolean hasFailed() {
    return failure.get() != null;
  }

  public void throwIfFailed() {
    Throwable first = failure.get();
    if (first != null) {
      throw new AssertionError(first.toString(), first);
    }
  }

  /** Checks the counts when no call is under way, though lookups and callbacks may be pending. */
  public void checkBetweenCalls(CacheStats stats) {
    if (disturbed) {
      return;
    }
    assertThat(stats.recoveries()).as("recoveries").isZero();
    assertThat(stats.callbackErrors()).as("callback errors").isZero();
    assertThat(stats.puts()).as("puts").isEqualTo(puts.sum());
    assertThat(stats.lookups()).as("lookups that have ended").isLessThanOrEqualTo(lookups.sum());
    assertThat(callbacksOwed())
        .as("items without a callback, against those that are cached or were unreadable")
        .isGreaterThanOrEqualTo(stats.items() + stats.nvmUnreadable());
  }

  /** Checks that the counts add up, when no call and no background work is under way. */
  public void checkAtRest() {
    throwIfFailed();
    cache.checkInvariants();
    CacheStats stats = cache.stats();
    assertThat(stats.openHandles()).as("open handles").isZero();
    checkBetweenCalls(stats);
    if (disturbed) {
      return;
    }
    assertThat(stats.lookups()).as("lookups").isEqualTo(lookups.sum());
    if (cache.config().removeCallback().isPresent()) {
      assertThat(callbacksOwed())
          .as("items without a callback, against those that are cached or were unreadable")
          .isEqualTo(stats.items() + stats.nvmUnreadable());
    }
  }

  /** The items of this run of the cache that have had no callback. */
  public long callbacksOwed() {
    return inherited + puts.sum() - (callbacks.get() - earlierCallbacks);
  }
}
