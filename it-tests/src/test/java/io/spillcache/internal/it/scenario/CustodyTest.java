package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.spillcache.ReadHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/**
 * Who closes a handle that has arrived in its future. Each test's audit finds one that is left
 * open.
 */
class CustodyTest extends Scenario {
  private final Queue<Runnable> busy = new ConcurrentLinkedQueue<>();

  private List<CompletableFuture<ReadHandle>> fromBothTiers() {
    start(Setup.FILE);
    put("on flash", 1, 100);
    spillAll();
    put("in RAM", 1, 100);
    BlockingQueue<Runnable> deliveries = new LinkedBlockingQueue<>();
    device.reads().hold();
    CompletableFuture<ReadHandle> fromFlash = cache.find("on flash").toSemiFuture(deliveries::add);
    device.reads().release();
    assertDoesNotThrow(deliveries::take).run();
    return List.of(fromFlash, cache.find("in RAM").toSemiFuture());
  }

  @Test
  void aStageThatEndsBeforeItRunsClosesTheHandleAndIsSkipped() {
    List<CompletableFuture<ReadHandle>> futures = fromBothTiers();
    List<ReadHandle> seen = new ArrayList<>();

    assertThat(
            futures
                .get(0)
                .handleAsync((item, failure) -> seen.add(item), busy::add)
                .complete(false))
        .isTrue();
    assertThat(futures.get(1).thenApplyAsync(seen::add, busy::add).thenRun(() -> {}).cancel(false))
        .isTrue();
    busy.forEach(Runnable::run);

    assertThat(seen).isEmpty();
    assertThat(cache.stats().openHandles()).isZero();
  }

  @Test
  void aStageThatItsExecutorRefusesClosesTheHandle() {
    for (CompletableFuture<ReadHandle> future : fromBothTiers()) {
      CompletableFuture<Void> stage =
          future.thenAcceptAsync(
              ReadHandle::close,
              task -> {
                throw new RejectedExecutionException();
              });

      assertThatThrownBy(stage::join).hasCauseInstanceOf(RejectedExecutionException.class);
    }
    assertThat(cache.stats().openHandles()).isZero();
  }

  @Test
  void aStageThatIsCancelledWhileItRunsKeepsItsHandle() {
    for (CompletableFuture<ReadHandle> future : fromBothTiers()) {
      AtomicReference<CompletableFuture<Void>> stage = new AtomicReference<>();
      AtomicInteger version = new AtomicInteger();
      stage.set(
          future.thenAcceptAsync(
              item -> {
                stage.get().cancel(false);
                version.set(Values.versionOf(item));
                item.close();
              },
              busy::add));

      busy.remove().run();

      assertThat(version).hasValue(1);
    }
  }

  @Test
  void aHandleThatWasJoinedOutlivesItsStages() {
    for (CompletableFuture<ReadHandle> future : fromBothTiers()) {
      try (ReadHandle item = future.join()) {
        future.thenRunAsync(() -> {}, busy::add).cancel(false);

        assertThat(Values.versionOf(item)).isEqualTo(1);
      }
    }
  }
}
