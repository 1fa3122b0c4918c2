package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.ShutdownStatus;
import io.spillcache.internal.it.support.ChildJvm;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Threads that go on calling a cache while it closes, and afterwards. */
class RefusedCallsTest extends Scenario {
  @Test
  void refusedLookupsDoNotSpoilAShutdown() {
    CacheConfig persistent =
        config
            .persistence(directory.resolve("state"))
            .sharedMemoryDirectory(directory.resolve("memory"))
            .build();
    for (int round = 0; round < 20; round++) {
      HybridCache next = HybridCache.open(persistent);
      AtomicBoolean serving = new AtomicBoolean(true);
      CountDownLatch running = new CountDownLatch(1);
      ReadHandle last = next.allocate("k", 1);
      CompletableFuture<Void> reader =
          inBackground(
              () -> {
                while (serving.get()) {
                  try {
                    next.find("k").close();
                  } catch (IllegalStateException closed) {
                    last.close(); // At once, and so well within the grace period.
                  }
                  running.countDown();
                }
              });
      await(running);
      next.close();
      serving.set(false);
      reader.join();
      assertThat(next.shutDown()).as("round %d", round).isEqualTo(ShutdownStatus.SUCCESS);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aLookupInAClosedCacheIsRefusedWhileItsSuccessorStarts(boolean nativeAccess) {
    List<String> flags = List.of("-XX:ErrorFile=" + directory.resolve("crash.log"));

    assertThat(ChildJvm.run(flags, Successors.class, directory.toString(), "" + nativeAccess))
        .isEmpty();
  }

  static final class Successors {
    public static void main(String[] args) {
      CacheConfig config =
          CacheConfig.builder()
              .ramSize(4 * MIB)
              .nativeAccess(Boolean.parseBoolean(args[1]))
              .persistence(Path.of(args[0], "state"))
              .sharedMemoryDirectory(Path.of(args[0], "memory"))
              .build();
      AtomicReference<HybridCache> current = new AtomicReference<>(HybridCache.create(config));
      AtomicInteger round = new AtomicInteger();
      onNewThread(
          () -> {
            byte[] into = new byte[100];
            while (true) {
              try {
                try {
                  current.get().get("k", into);
                } catch (IllegalStateException closed) {
                  // The promised answer.
                }
              } catch (InternalError fault) {
                System.out.println("round " + round + ": " + fault);
              }
            }
          });
      while (round.incrementAndGet() <= 20) {
        current.get().put("k", new byte[100]);
        current.get().close();
        current.set(HybridCache.create(config));
      }
      current.get().close();
    }
  }
}
