package io.spillcache.internal.it.fuzz;

import io.spillcache.internal.nvm.IndexTarget;
import io.spillcache.internal.nvm.LabelTarget;
import io.spillcache.internal.nvm.RecordTarget;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The targets by name, and Jazzer's entry point to the one that {@code fuzz.target} names. */
public final class Targets {
  static final List<String> NAMES =
      List.of("record", "index", "label", "metadata", "start", "trace", "log", "recording");

  private static FuzzTarget chosen;

  private Targets() {}

  static FuzzTarget named(String name, Path scratch) throws IOException {
    return switch (name) {
      case "record" -> new RecordTarget();
      case "index" -> new IndexTarget();
      case "label" -> new LabelTarget();
      case "metadata" -> new MetadataTarget();
      case "start" -> new StartTarget(scratch);
      case "trace" -> new TraceTarget();
      case "log" -> new LogTarget();
      case "recording" -> new RecordingTarget();
      default -> throw new IllegalArgumentException(name + " is not one of " + NAMES);
    };
  }

  public static void fuzzerInitialize() throws IOException {
    chosen = named(System.getProperty("fuzz.target"), Path.of(System.getProperty("fuzz.scratch")));
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    var unused = chosen.run(input);
  }
}
