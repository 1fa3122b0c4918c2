package io.spillcache.infinispan;

import static org.assertj.core.api.Assertions.assertThat;

import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.spillcache.CacheStats;
import io.spillcache.HybridCache;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.infinispan.Cache;
import org.infinispan.CacheSet;
import org.infinispan.InternalCacheSet;
import org.infinispan.commands.read.EntrySetCommand;
import org.infinispan.commons.util.IntSet;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.configuration.cache.ConfigurationBuilder;
import org.infinispan.context.InvocationContext;
import org.infinispan.interceptors.AsyncInterceptorChain;
import org.infinispan.interceptors.DDAsyncInterceptor;
import org.infinispan.transaction.TransactionMode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.Publisher;

/** Joins, leaves and a kill. {@code -Dcluster.rounds} repeats those under writes. */
class ClusterTest {
  @TempDir Path root;

  @Test
  void threeNodesHoldMoreThanTwiceWhatOneCan() throws Exception {
    int size = 8000;
    int count = (int) (2.2 * (Node.RAM + Node.FLASH) / size);
    try (Cluster cluster = new Cluster(root, 1)) {
      cluster.join("a");
      cluster.join("b");
      Node last = cluster.join("c");
      Values.fill(cluster.first(), count, 7, size);

      assertThat(Values.read(last, count)).containsOnly(7);
      assertThat(last.cache().size()).isEqualTo(count);
    }
  }

  @Test
  void aJoinCostsTheOldOwnerOnePassOverFlash() throws Exception {
    int count = 8000;
    try (Cluster cluster = new Cluster(root, 1)) {
      Node old = cluster.join("a");
      Values.fill(old, count, 1, 1000);
      HybridCache engine = old.store().engine();
      engine.flush();
      CacheStats before = engine.stats();

      Node joiner = cluster.join("b");

      long read = engine.stats().nvmBytesRead() - before.nvmBytesRead();
      assertThat(read / (double) before.nvmBytesWritten()).isBetween(0.8, 1.2);
      assertThat(Values.read(joiner, count)).containsOnly(1);
    }
  }

  @Test
  void twoOwnersLoseNothingAndServeNothingStaleThroughJoinsLeavesAndAKill() throws Exception {
    try (Cluster cluster = new Cluster(root, 2)) {
      Node a = cluster.join("a");
      cluster.join("b");
      Traffic traffic = new Traffic(a, 3000);
      try (traffic) {
        for (int round = Integer.getInteger("cluster.rounds", 1); round > 0; round--) {
          try (ChildNode child = new ChildNode(root.resolve("c"), a.port())) {
            cluster.awaitBalance(3);
            traffic.goOn();
            child.kill();
            a.suspectNewest();
            cluster.awaitBalance(2);
          }
          traffic.goOn();
          try (ChildNode returned = new ChildNode(root.resolve("c"), a.port())) {
            cluster.awaitBalance(3);
            traffic.goOn();
            cluster.stop(cluster.nodes().get(1));
            cluster.awaitBalance(2);
            traffic.goOn();
            cluster.connect("b").cache();
            cluster.awaitBalance(3);
            returned.leave();
            cluster.awaitBalance(2);
          }
          traffic.goOn();
        }
      }
      assertEveryStoreHas(cluster, traffic.versions);
    }
  }

  private static void assertEveryStoreHas(Cluster cluster, long[] versions) {
    for (Node node : cluster.nodes()) {
      long[] stored = new long[versions.length];
      Arrays.setAll(stored, id -> Values.versionOf(id, node.stored(Values.key(id))));
      assertThat(stored).isEqualTo(versions);
      assertThat(Values.read(node, versions.length)).isEqualTo(versions);
    }
  }

  @ParameterizedTest
  @EnumSource(TransactionMode.class)
  void stateThatAWriteOvertookIsNotStored(TransactionMode mode) throws Exception {
    Function<Path, ConfigurationBuilder> config =
        directory -> {
          ConfigurationBuilder cache = Node.config(directory, CacheMode.DIST_SYNC, 2);
          cache.transaction().transactionMode(mode);
          cache.clustering().stateTransfer().awaitInitialTransfer(false);
          return cache;
        };
    try (Cluster cluster = new Cluster(root, config)) {
      Node a = cluster.join("a");
      Values.fill(a, 30, 0, 100);
      HeldState held = new HeldState(a);
      cluster.connect("b").cache();
      held.read.join();

      long[] versions = new long[30];
      for (int id = 0; id < 10; id++) {
        a.cache().put(Values.key(id), Values.of(id, 1, 100));
        versions[id] = 1;
        a.cache().remove(Values.key(10 + id));
        versions[10 + id] = Values.NONE;
      }
      held.send.complete(null);
      cluster.awaitBalance(2);

      assertEveryStoreHas(cluster, versions);
    }
  }

  /** Lets a node read all the state that it is asked for, and keeps it from sending that. */
  private static final class HeldState extends DDAsyncInterceptor {
    final CompletableFuture<Void> read = new CompletableFuture<>();
    final CompletableFuture<Void> send = new CompletableFuture<>();

    HeldState(Node node) {
      node.component(AsyncInterceptorChain.class).addInterceptor(this, 0);
    }

    @Override
    @SuppressWarnings({"unchecked", "rawtypes"})
    public Object visitEntrySetCommand(InvocationContext context, EntrySetCommand command) {
      return invokeNextThenApply(
          context, command, (c, same, entries) -> held((CacheSet<Object>) entries));
    }

    private InternalCacheSet<Object> held(CacheSet<Object> entries) {
      return new InternalCacheSet<>() {
        @Override
        public Publisher<Object> localPublisher(int segment) {
          throw new AssertionError("state transfer should ask for its segments together");
        }

        @Override
        public Publisher<Object> localPublisher(IntSet segments) {
          return Flowable.fromPublisher(entries.localPublisher(segments))
              .toList()
              .doOnSuccess(all -> read.complete(null))
              .flatMapPublisher(
                  all -> Completable.fromCompletionStage(send).andThen(Flowable.fromIterable(all)));
        }
      };
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"DIST_SYNC", "REPL_SYNC"})
  void theOwnersAgreeOnAKeyThatOneHadLost(CacheMode mode) throws Exception {
    try (Cluster cluster = new Cluster(root, directory -> Node.config(directory, mode, 2))) {
      Node forgetful = cluster.join("a");
      Node other = cluster.join("b");
      List<BiFunction<Cache<String, Integer>, String, Integer>> updates =
          List.of(
              (cache, key) -> {
                cache.remove(key);
                return null;
              },
              (cache, key) -> cache.merge(key, 1, (old, one) -> old + one),
              (cache, key) -> cache.compute(key, (k, old) -> old == null ? 1 : old + 1),
              (cache, key) -> cache.compute(key, (k, old) -> null),
              (cache, key) -> cache.computeIfAbsent(key, k -> 5));
      for (int id = 0; id < 100; id++) {
        String key = Values.key(id);
        other.cache().put(key, 100);
        forgetful.cache().evict(key);
        forgetful.store().delete(forgetful.segmentOf(key), key).toCompletableFuture().join();

        Node caller = id % 2 == 0 ? forgetful : other;
        Integer result = updates.get(id % updates.size()).apply(caller.cache(), key);

        for (Node node : cluster.nodes()) {
          assertThat(node.cache().get(key)).as(key).isIn(result, null);
          assertThat(node.stored(key)).as(key).isIn(result, null);
        }
        assertThat(other.cache().get(key)).as(key).isEqualTo(result);
      }
    }
  }
}
