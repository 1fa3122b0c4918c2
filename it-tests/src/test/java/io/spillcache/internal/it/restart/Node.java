package io.spillcache.internal.it.restart;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.internal.it.support.ChildJvm;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A child JVM's cache, which answers each command with one line. */
final class Node {
  private final Site site;
  private final List<ReadHandle> held = new ArrayList<>();
  private HybridCache cache;

  private Node(Site site) {
    this.site = site;
  }

  /** A child that has created a cache, with version 1 of all {@link Items}. */
  static ChildJvm filled(Site site, String... flags) {
    ChildJvm node = site.start(Node.class, flags);
    tell(node, "create", "put 0 " + Items.COUNT + " 1", "flush");
    return node;
  }

  static void tell(ChildJvm node, String... commands) {
    for (String command : commands) {
      String answer = node.ask(command);
      if (answer.startsWith("refused")) {
        throw new AssertionError(command + " was " + answer + "\n" + node.errors());
      }
    }
  }

  public static void main(String[] args) throws IOException {
    Node node = new Node(Site.parse(args));
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      String[] words = line.split(" ", -1);
      int[] numbers = Arrays.stream(words).skip(1).mapToInt(Integer::parseInt).toArray();
      try {
        System.out.println(node.obey(words[0], numbers));
      } catch (RuntimeException refusal) {
        System.out.println("refused: " + refusal);
      }
    }
  }

  private Object obey(String command, int[] n) {
    switch (command) {
      case "create" -> cache = HybridCache.create(site.config());
      case "attach" -> cache = HybridCache.attach(site.config());
      case "open" -> cache = HybridCache.open(site.config());
      case "openElsewhere" ->
          cache = HybridCache.open(site.builder().persistence(site.root().resolve("b")).build());
      case "put" -> Items.put(cache, n[0], n[1], n[2]);
      case "remove" -> IntStream.range(n[0], n[1]).forEach(i -> cache.remove(Items.key(i)));
      case "flush" -> cache.flush();
      case "hold" -> held.add(cache.peek(Items.key(n[0])));
      case "hook" -> Runtime.getRuntime().addShutdownHook(new Thread(cache::close));
      case "read" -> readUntilClosed();
      case "hits" -> {
        return Items.hits(cache, n[0], n[1], n[2]);
      }
      case "outOfRam" -> {
        return IntStream.range(n[0], n[1])
            .filter(i -> !Items.isInRam(cache, i))
            .mapToObj(Integer::toString)
            .collect(Collectors.joining(" "));
      }
      case "shutDown" -> {
        return cache.shutDown();
      }
      default -> throw new AssertionError(command);
    }
    return cache.startMode();
  }

  private void readUntilClosed() {
    Runnable reader =
        () -> {
          try {
            while (true) {
              Items.hits(cache, 0, Items.COUNT, 1);
            }
          } catch (IllegalStateException closed) {
            // The hook has run.
          }
        };
    new Thread(reader).start();
  }
}
