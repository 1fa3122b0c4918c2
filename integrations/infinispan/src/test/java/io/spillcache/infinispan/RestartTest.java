package io.spillcache.infinispan;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.StartMode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.configuration.cache.ConfigurationBuilder;
import org.infinispan.factories.GlobalComponentRegistry;
import org.infinispan.notifications.Listener;
import org.infinispan.notifications.cachemanagerlistener.annotation.CacheStopped;
import org.infinispan.notifications.cachemanagerlistener.event.CacheStoppedEvent;
import org.infinispan.topology.ClusterTopologyManager;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestartTest {
  private static final int KEYS = 1500;
  private static final int SIZE = 1000;

  @TempDir Path root;

  /** The settings under which Infinispan would bring back most. */
  private static ConfigurationBuilder eager(Path directory) {
    ConfigurationBuilder cache = Node.config(directory, CacheMode.DIST_SYNC, 2);
    Node.storeOf(cache).purgeOnStartup(false).preload(true).segmented(false);
    return cache;
  }

  /** Replaces the even keys, and removes the odd ones. */
  private static long[] moveOn(Node node) {
    Values.fill(node, KEYS, 2, SIZE);
    long[] versions = new long[KEYS];
    for (int id = 0; id < KEYS; id++) {
      versions[id] = id % 2 == 0 ? 2 : Values.NONE;
      if (id % 2 != 0) {
        node.cache().remove(Values.key(id));
      }
    }
    return versions;
  }

  private static void shutDown(Cluster cluster) {
    List<CompletableFuture<Void>> stopped =
        cluster.nodes().stream().map(node -> new Stop(node).seen).toList();
    cluster.first().cache().shutdown();
    stopped.forEach(CompletableFuture::join);
    cluster.close();
  }

  /** Waits for a node's cache to stop. */
  @Listener
  public static final class Stop {
    final CompletableFuture<Void> seen = new CompletableFuture<>();

    Stop(Node node) {
      node.manager.addListener(this);
    }

    @CacheStopped
    public void stopped(CacheStoppedEvent event) {
      seen.complete(null);
    }
  }

  @Test
  void aNodeThatReturnsToARunningClusterRevivesNothing() throws Exception {
    try (Cluster cluster = new Cluster(root, RestartTest::eager)) {
      Node a = cluster.join("a");
      Node b = cluster.join("b");
      Values.fill(a, KEYS, 1, SIZE);
      cluster.leave(b);
      long[] versions = moveOn(a);

      b = cluster.join("b");
      cluster.leave(a);
      assertThat(Values.read(b, KEYS)).isEqualTo(versions);

      // Alone, a node cannot tell whether it was the last to stop.
      cluster.close();
      assertThat(Values.read(cluster.join("a"), KEYS)).containsOnly(Values.NONE);
    }
  }

  @Test
  void aClusterThatWasShutDownIsWarmButANodeThatMissesItsReturnIsNot() throws Exception {
    try (Cluster cluster = new Cluster(root, RestartTest::eager)) {
      cluster.join("a");
      cluster.join("b");
      Values.fill(cluster.first(), KEYS, 1, SIZE);
      shutDown(cluster);

      Node a = cluster.connect("a");
      Node b = cluster.connect("b");
      a.cache();
      b.cache();
      a.awaitRecovery();
      b.awaitRecovery();
      assertThat(Values.read(a, KEYS)).containsOnly(1);
      assertThat(Values.read(b, KEYS)).containsOnly(1);
      assertThat(b.store().engine().startMode()).isEqualTo(StartMode.WARM);
      shutDown(cluster);

      a = cluster.connect("a");
      a.cache();
      GlobalComponentRegistry.componentOf(a.manager, ClusterTopologyManager.class)
          .useCurrentTopologyAsStable(Node.CACHE, true);
      a.awaitRecovery();
      assertThat(Values.read(a, KEYS)).containsOnly(1);
      long[] versions = moveOn(a);

      b = cluster.join("b");
      assertThat(b.store().engine().startMode()).isEqualTo(StartMode.WARM);
      cluster.leave(a);
      assertThat(Values.read(b, KEYS)).isEqualTo(versions);
    }
  }

  @Test
  void aLocalCacheIsWarmUnlessItsKeysHaveMoved() {
    ConfigurationBuilder cache = Node.config(root, CacheMode.LOCAL, 1);
    try (Node node = Node.local(cache)) {
      Values.fill(node, KEYS, 1, SIZE);
    }
    try (Node node = Node.local(cache)) {
      assertThat(Values.read(node, KEYS)).containsOnly(1);
      assertThat(node.cache().size()).isEqualTo(KEYS);
      node.cache().stop();
      node.manager.startCache(Node.CACHE);
      assertThat(Values.read(node, KEYS)).containsOnly(1);
    }
    cache.clustering().hash().numSegments(7);
    try (Node node = Node.local(cache)) {
      assertThat(node.cache().size()).isZero();
    }
  }

  @Test
  void passivationIsResumedOnlyAfterAStop() throws IOException {
    ConfigurationBuilder cache = Node.config(root, CacheMode.LOCAL, 1);
    cache.persistence().passivation(true);
    Path receipt = root.resolve("store/infinispan.txt");
    try (Node node = Node.local(cache)) {
      Values.fill(node, KEYS, 1, SIZE);
    }
    try (Node node = Node.local(cache)) {
      assertThat(Values.read(node, KEYS)).containsOnly(1);
      assertThat(receipt).as("what a kill would leave").doesNotExist();
    }
    Files.delete(receipt);
    try (Node node = Node.local(cache)) {
      assertThat(Values.read(node, KEYS)).containsOnly(Values.NONE);
    }
  }
}
