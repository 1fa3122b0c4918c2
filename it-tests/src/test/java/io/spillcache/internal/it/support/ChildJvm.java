package io.spillcache.internal.it.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;

/**
 * A main class of the test class path, running in a JVM of its own. The test talks to it in lines,
 * over its standard input and output. Closing kills it, and it also dies with the test's JVM.
 *
 * <p>Every wait is bounded, and a failure carries the child's standard error.
 */
public final class ChildJvm implements AutoCloseable {
  private static final long PATIENCE_SECONDS = 120;

  /** Given flags come later and win. A test that needs C2 says -XX:TieredStopAtLevel=4. */
  private static final List<String> QUICK_START =
      List.of(
          "-XX:TieredStopAtLevel=1",
          "-XX:+UseSerialGC",
          "-XX:-UsePerfData",
          "-Xmx256m",
          "-Dfile.encoding=UTF-8",
          "-Dstdout.encoding=UTF-8",
          "--enable-native-access=ALL-UNNAMED");

  private final Process process;

  /** Whole lines, then one empty element for the end of the output. */
  private final BlockingQueue<Optional<String>> lines = new LinkedBlockingQueue<>();

  private final Queue<String> errors = new ConcurrentLinkedQueue<>();
  private final Thread errorReader;

  private ChildJvm(Process process) {
    this.process = process;
    pump(
        process.inputReader(UTF_8),
        line -> lines.add(Optional.of(line)),
        () -> lines.add(Optional.empty()));
    errorReader = pump(process.errorReader(UTF_8), errors::add, () -> {});
  }

  /** Starts {@code main}, which need not be a public class. */
  public static ChildJvm start(Class<?> main, String... args) {
    return start(List.of(), main, args);
  }

  /** Starts {@code main} with more flags for the JVM. */
  public static ChildJvm start(List<String> flags, Class<?> main, String... args) {
    return startUnder(List.of(), flags, main, args);
  }

  /** Starts {@code main} through a command that ends by becoming its arguments. */
  public static ChildJvm startUnder(
      List<String> wrapper, List<String> flags, Class<?> main, String... args) {
    List<String> command = new ArrayList<>(wrapper);
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(QUICK_START);
    command.addAll(flags);
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.add(ChildMain.class.getName());
    command.add(Long.toString(ProcessHandle.current().pid()));
    command.add(main.getName());
    command.addAll(List.of(args));
    try {
      return new ChildJvm(new ProcessBuilder(command).start());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs {@code main} to its end, which must be exit code 0, and returns its output. */
  public static List<String> run(List<String> flags, Class<?> main, String... args) {
    try (ChildJvm child = start(flags, main, args)) {
      return child.finish();
    }
  }

  public long pid() {
    return process.pid();
  }

  /** What the child has written to standard error so far; all of it once it has ended. */
  public String errors() {
    return String.join("\n", errors);
  }

  /** Writes a line to the child's standard input. */
  public void send(String line) {
    try {
      process.getOutputStream().write((line + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
    } catch (IOException e) {
      throw failure("no longer reads its input", e);
    }
  }

  /** Waits for the next line of the child's standard output. */
  public String readLine() {
    return next().orElseThrow(() -> failure("ended early, with exit code " + awaitExit(), null));
  }

  /** Sends a line and waits for one. */
  public String ask(String line) {
    send(line);
    return readLine();
  }

  /** Sends SIGKILL, waits for the end, and returns the whole lines that were not yet read. */
  public List<String> kill() {
    // Process.destroyForcibly() would also close the pipes, and lose the last lines.
    process.toHandle().destroyForcibly();
    return remainingLines();
  }

  /** Sends SIGTERM, which runs shutdown hooks, and goes on as {@link #kill} does. */
  public List<String> terminate() {
    process.toHandle().destroy();
    return remainingLines();
  }

  /** Closes the child's input, waits for exit code 0, and returns the lines not yet read. */
  public List<String> finish() {
    closeInput();
    List<String> rest = remainingLines();
    if (process.exitValue() != 0) {
      throw failure("ended with exit code " + process.exitValue() + " after " + rest, null);
    }
    return rest;
  }

  /** Waits for the child to end by itself, and returns its exit code. */
  public int awaitExit() {
    return awaitExit(Duration.ofSeconds(PATIENCE_SECONDS));
  }

  /** As {@link #awaitExit()}, for a long run. */
  public int awaitExit(Duration patience) {
    try {
      if (!process.waitFor(patience.toSeconds(), SECONDS)) {
        throw failure("did not end", null);
      }
      errorReader.join(SECONDS.toMillis(PATIENCE_SECONDS));
      return process.exitValue();
    } catch (InterruptedException e) {
      throw failure("was not waited for", e);
    }
  }

  @Override
  public void close() {
    process.destroyForcibly();
    awaitExit();
  }

  private void closeInput() {
    try {
      process.getOutputStream().close();
    } catch (IOException e) {
      throw failure("no longer reads its input", e);
    }
  }

  private List<String> remainingLines() {
    awaitExit();
    List<String> rest = new ArrayList<>();
    for (Optional<String> line = next(); line.isPresent(); line = next()) {
      rest.add(line.get());
    }
    return rest;
  }

  private Optional<String> next() {
    try {
      Optional<String> line = lines.poll(PATIENCE_SECONDS, SECONDS);
      if (line == null) {
        throw failure("said nothing for " + PATIENCE_SECONDS + " s", null);
      }
      if (line.isEmpty()) {
        lines.add(line);
      }
      return line;
    } catch (InterruptedException e) {
      throw failure("was not waited for", e);
    }
  }

  private AssertionError failure(String what, Exception cause) {
    return new AssertionError(
        "The child JVM " + what + ". Its standard error:\n" + errors(), cause);
  }

  /** Passes on whole lines only: a kill may cut the last one short. */
  private static Thread pump(Reader from, Consumer<String> to, Runnable atEnd) {
    Runnable copy =
        () -> {
          StringBuilder line = new StringBuilder();
          try (from) {
            for (int c = from.read(); c >= 0; c = from.read()) {
              if (c == '\n') {
                to.accept(line.toString());
                line.setLength(0);
              } else if (c != '\r') {
                line.append((char) c);
              }
            }
          } catch (IOException closed) {
            // close() has taken the pipe away, which is the end of the output too.
          } finally {
            atEnd.run();
          }
        };
    Thread thread = new Thread(copy, "child-jvm-output");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
