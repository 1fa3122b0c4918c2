package io.spillcache.internal.it.restart;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.spillcache.internal.it.support.ChildJvm;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** A child JVM with mounts and limits of its own. A test is skipped where it may not have them. */
final class Container {
  private static final Logger LOG = Logger.getLogger("io.spillcache");

  private Container() {}

  /** A new {@code /dev/shm}, as a container gets at each start. */
  static String sharedMemory(String options) {
    return "mount -t tmpfs -o " + options + " tmpfs /dev/shm";
  }

  /** Runs shell commands in a mount namespace, then {@code main} to its end. */
  static List<String> run(String setUp, List<String> flags, Class<?> main, String... args) {
    List<String> wrapper = new ArrayList<>(List.of("unshare", "--map-root-user", "--mount"));
    wrapper.addAll(List.of("sh", "-c", setUp + " && exec \"$@\"", "sh"));
    List<String> trial = new ArrayList<>(wrapper);
    trial.add("true");
    assumeTrue(succeeds(trial), "this machine does not allow: " + setUp);
    try (ChildJvm child = ChildJvm.startUnder(wrapper, flags, main, args)) {
      return child.finish();
    }
  }

  static boolean succeeds(List<String> command) {
    try {
      ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
      return builder.redirectOutput(Redirect.DISCARD).start().onExit().join().exitValue() == 0;
    } catch (IOException noSuchProgram) {
      return false;
    }
  }

  /** In the child: makes the cache's log part of the output. */
  static void printLog() {
    LOG.setUseParentHandlers(false);
    LOG.addHandler(
        new Handler() {
          @Override
          public void publish(LogRecord line) {
            System.out.println(line.getLevel() + " " + line.getMessage());
          }

          @Override
          public void flush() {}

          @Override
          public void close() {}
        });
  }
}
