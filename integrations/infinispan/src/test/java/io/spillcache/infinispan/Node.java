package io.spillcache.infinispan;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.infinispan.Cache;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.configuration.cache.ConfigurationBuilder;
import org.infinispan.configuration.global.GlobalConfigurationBuilder;
import org.infinispan.configuration.global.UncleanShutdownAction;
import org.infinispan.distribution.ch.ConsistentHash;
import org.infinispan.distribution.ch.KeyPartitioner;
import org.infinispan.factories.ComponentRegistry;
import org.infinispan.factories.GlobalComponentRegistry;
import org.infinispan.manager.DefaultCacheManager;
import org.infinispan.persistence.manager.PersistenceManager;
import org.infinispan.remoting.transport.Transport;
import org.infinispan.remoting.transport.jgroups.JGroupsTransport;
import org.infinispan.statetransfer.StateTransferLock;
import org.infinispan.topology.CacheTopology;
import org.infinispan.topology.LocalTopologyManager;
import org.jgroups.Event;
import org.jgroups.JChannel;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.stack.IpAddress;

/** A cache manager with one cache on a Spillcache store. If clustered, it is on loopback alone. */
final class Node implements AutoCloseable {
  static final String CACHE = "test";
  static final int RAM = 1 << 20;
  static final int FLASH = 16 << 20;

  /** Keeps the level, which would go with the logger. */
  private static final List<Logger> QUIET =
      Stream.of("org.infinispan", "org.jgroups", "org.jboss", "io.spillcache")
          .map(Logger::getLogger)
          .toList();

  /** With no failure detector, so that a slow machine cannot split the cluster. */
  private static final String STACK =
      """
      <config xmlns="urn:org:jgroups">
        <TCP bind_addr="127.0.0.1" bind_port="%d" port_range="20" tcp_nodelay="true"
             diag.enabled="false"/>
        <TCPPING initial_hosts="127.0.0.1[%d]" port_range="0"/>
        <pbcast.NAKACK2 use_mcast_xmit="false" xmit_interval="100"/>
        <UNICAST3 xmit_interval="100"/>
        <pbcast.STABLE/>
        <pbcast.GMS print_local_addr="false" join_timeout="%d" max_join_attempts="0"/>
        <FRAG4/>
      </config>
      """;

  final DefaultCacheManager manager;

  private Node(GlobalConfigurationBuilder global, ConfigurationBuilder cache) {
    QUIET.forEach(logger -> logger.setLevel(Level.WARNING));
    global.metrics().gauges(false);
    manager = new DefaultCacheManager(global.build());
    manager.defineConfiguration(CACHE, cache.build());
  }

  /** A cache that keeps next to nothing on the heap, with its files in {@code directory}. */
  static ConfigurationBuilder config(Path directory, CacheMode mode, int owners) {
    ConfigurationBuilder cache = new ConfigurationBuilder();
    cache.clustering().cacheMode(mode).remoteTimeout(2, TimeUnit.MINUTES);
    if (mode.isDistributed()) {
      cache.clustering().hash().numOwners(owners);
    }
    cache.locking().lockAcquisitionTimeout(1, TimeUnit.MINUTES);
    cache.memory().maxCount(4);
    cache
        .persistence()
        .addStore(SpillcacheStoreConfigurationBuilder.class)
        .addProperty("ram-size", Integer.toString(RAM))
        .addProperty("nvm.path", directory.resolve("store/flash").toString())
        .addProperty("nvm.size", Integer.toString(FLASH))
        .addProperty("persistence", directory.resolve("store").toString())
        .addProperty("shared-memory-directory", directory.resolve("store").toString());
    return cache;
  }

  static SpillcacheStoreConfigurationBuilder storeOf(ConfigurationBuilder cache) {
    return (SpillcacheStoreConfigurationBuilder) cache.persistence().stores().get(0);
  }

  static Node local(ConfigurationBuilder cache) {
    return new Node(new GlobalConfigurationBuilder().nonClusteredDefault(), cache);
  }

  /** Joins the node that listens on {@code peer}, or founds a cluster if that is 0. */
  static Node clustered(Path directory, ConfigurationBuilder cache, int peer) {
    int port = freePort();
    String stack = peer == 0 ? STACK.formatted(port, port, 1) : STACK.formatted(port, peer, 60_000);
    GlobalConfigurationBuilder global = GlobalConfigurationBuilder.defaultClusteredBuilder();
    global
        .transport()
        .nodeName(directory.getFileName().toString())
        .addProperty("configurationXml", stack);
    global
        .globalState()
        .enable()
        .persistentLocation(directory.resolve("infinispan").toString())
        .uncleanShutdownAction(UncleanShutdownAction.IGNORE);
    return new Node(global, cache);
  }

  private static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Starts the cache if need be, and waits for its state. */
  <K, V> Cache<K, V> cache() {
    return manager.getCache(CACHE);
  }

  <T> T component(Class<T> type) {
    return ComponentRegistry.componentOf(cache(), type);
  }

  @SuppressWarnings("unchecked")
  SpillcacheStore<Object, Object> store() {
    return component(PersistenceManager.class).getStores(SpillcacheStore.class).iterator().next();
  }

  int segmentOf(Object key) {
    return component(KeyPartitioner.class).getSegment(key);
  }

  /** What this node's store has for the key. */
  Object stored(Object key) {
    var entry = store().load(segmentOf(key), key).toCompletableFuture().join();
    return entry == null ? null : entry.getValue();
  }

  boolean owns(Object key) {
    return cache().getAdvancedCache().getDistributionManager().getCacheTopology().isReadOwner(key);
  }

  private JChannel channel() {
    return ((JGroupsTransport) GlobalComponentRegistry.componentOf(manager, Transport.class))
        .getChannel();
  }

  int port() {
    return ((IpAddress) channel().getProtocolStack().getTransport().localPhysicalAddress())
        .getPort();
  }

  /** Does a failure detector's job, on the coordinator. */
  void suspectNewest() {
    var members = channel().getView().getMembers();
    var dead = List.of(members.get(members.size() - 1));
    channel().getProtocolStack().<GMS>findProtocol(GMS.class).up(new Event(Event.SUSPECT, dead));
  }

  /** Waits until the cluster has come back from a shutdown. */
  void awaitRecovery() {
    var topologies = GlobalComponentRegistry.componentOf(manager, LocalTopologyManager.class);
    topologies.stableTopologyCompletion(CACHE).toCompletableFuture().join();
    ComponentRegistry.of(cache()).start();
  }

  /** Waits until this node sees a balanced cache of that many members. */
  void awaitBalance(int members) throws Exception {
    var distribution = cache().getAdvancedCache().getDistributionManager();
    int owners = Math.min(members, cache().getCacheConfiguration().clustering().hash().numOwners());
    for (; ; ) {
      CacheTopology topology = distribution.getCacheTopology();
      ConsistentHash hash = topology.getCurrentCH();
      if (topology.getPendingCH() == null
          && hash.getMembers().size() == members
          && IntStream.range(0, hash.getNumSegments())
              .allMatch(segment -> hash.locateOwnersForSegment(segment).size() >= owners)) {
        return;
      }
      component(StateTransferLock.class)
          .topologyFuture(topology.getTopologyId() + 1)
          .toCompletableFuture()
          .get(2, TimeUnit.MINUTES);
    }
  }

  @Override
  public void close() {
    manager.stop();
  }
}
