package io.spillcache.internal.bench.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** The run's files and shared memory, which go when the JVM ends, also on Ctrl-C. */
public final class Scratch {
  private static final String PREFIX = "spillcache-bench-";

  private final Path disk;
  private final Path sharedMemory;

  /** Makes a new directory inside {@code parent}, and touches nothing else there. */
  public Scratch(Path parent) throws IOException {
    disk = Files.createTempDirectory(parent.toAbsolutePath(), PREFIX);
    Path tmpfs = Path.of("/dev/shm");
    sharedMemory = Files.createTempDirectory(Files.isWritable(tmpfs) ? tmpfs : disk, PREFIX);
    Runtime.getRuntime().addShutdownHook(new Thread(this::end));
  }

  /** What holds all of the directories on the device. */
  public Path root() {
    return disk;
  }

  /** A new directory on the device. */
  public Path directory() {
    return directoryIn(disk);
  }

  /** A new directory in shared memory. */
  public Path sharedMemory() {
    return directoryIn(sharedMemory);
  }

  private static synchronized Path directoryIn(Path parent) {
    try {
      return Files.createTempDirectory(parent, "job-");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void end() {
    List<ProcessHandle> children = ProcessHandle.current().descendants().toList();
    children.forEach(ProcessHandle::destroyForcibly);
    children.forEach(child -> child.onExit().completeOnTimeout(child, 5, TimeUnit.SECONDS).join());
    delete(sharedMemory);
    delete(disk);
  }

  /** Deletes a tree, following no links. One at a time, since the hook may meet a child's end. */
  public static synchronized void delete(Path tree) {
    if (!Files.exists(tree)) {
      return;
    }
    try (Stream<Path> files = Files.walk(tree)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException("cannot delete " + tree, e);
    }
  }
}
