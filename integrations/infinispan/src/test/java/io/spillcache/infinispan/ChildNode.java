package io.spillcache.infinispan;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.infinispan.configuration.cache.CacheMode;
import org.infinispan.configuration.cache.ConfigurationBuilder;

/** A node with two owners in a JVM of its own, which ends when its input does. */
final class ChildNode implements AutoCloseable {
  private static final String JOINED = "joined";

  private final Process process;

  /** Returns when the node has its share of the state. */
  ChildNode(Path directory, int peer) throws IOException {
    process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                ChildNode.class.getName(),
                directory.toString(),
                Integer.toString(peer))
            .redirectErrorStream(true)
            .start();
    CompletableFuture<Void> joined = new CompletableFuture<>();
    Thread output = new Thread(() -> follow(joined));
    output.setDaemon(true);
    output.start();
    joined.join();
  }

  private void follow(CompletableFuture<Void> joined) {
    try (BufferedReader lines = process.inputReader(StandardCharsets.UTF_8)) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.equals(JOINED)) {
          joined.complete(null);
        } else {
          System.err.println(line);
        }
      }
    } catch (IOException e) {
      joined.completeExceptionally(e);
    }
    joined.completeExceptionally(new IOException("the node ended before it had joined"));
  }

  public static void main(String[] args) throws IOException {
    // A join waits for good if the test's JVM has died.
    var unused =
        ProcessHandle.current()
            .parent()
            .orElseThrow()
            .onExit()
            .thenRun(() -> Runtime.getRuntime().halt(1));
    Path directory = Path.of(args[0]);
    ConfigurationBuilder cache = Node.config(directory, CacheMode.DIST_SYNC, 2);
    try (Node node = Node.clustered(directory, cache, Integer.parseInt(args[1]))) {
      node.cache();
      System.out.println(JOINED);
      System.in.readAllBytes();
    }
    System.exit(0);
  }

  void leave() throws IOException, InterruptedException {
    process.getOutputStream().close();
    assertThat(process.waitFor()).isZero();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
