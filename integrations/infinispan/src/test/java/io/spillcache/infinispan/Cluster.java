package io.spillcache.infinispan;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.configuration.cache.ConfigurationBuilder;

/** The nodes that a test starts in this JVM. Each has a directory by its name. */
final class Cluster implements AutoCloseable {
  private final Path root;
  private final Function<Path, ConfigurationBuilder> config;
  private final List<Node> nodes = new ArrayList<>();

  Cluster(Path root, Function<Path, ConfigurationBuilder> config) {
    this.root = root;
    this.config = config;
  }

  Cluster(Path root, int owners) {
    this(root, directory -> Node.config(directory, CacheMode.DIST_SYNC, owners));
  }

  /** Starts a manager, but not yet its cache. */
  Node connect(String name) {
    Path directory = root.resolve(name);
    Node node =
        Node.clustered(directory, config.apply(directory), nodes.isEmpty() ? 0 : first().port());
    nodes.add(node);
    return node;
  }

  Node join(String name) throws Exception {
    Node node = connect(name);
    node.cache();
    awaitBalance(nodes.size());
    return node;
  }

  void leave(Node node) throws Exception {
    stop(node);
    awaitBalance(nodes.size());
  }

  void stop(Node node) {
    nodes.remove(node);
    node.close();
  }

  void awaitBalance(int members) throws Exception {
    for (Node node : nodes) {
      node.awaitBalance(members);
    }
  }

  Node first() {
    return nodes.get(0);
  }

  List<Node> nodes() {
    return nodes;
  }

  /** Stops the nodes, the coordinator last. Others may be started afterwards. */
  @Override
  public void close() {
    while (!nodes.isEmpty()) {
      nodes.remove(nodes.size() - 1).close();
    }
  }
}
