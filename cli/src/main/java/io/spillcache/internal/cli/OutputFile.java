package io.spillcache.internal.cli;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A file that a command will write, checked before the long work so that a typo fails at once. */
final class OutputFile {
  private final Path path;

  /** Refuses a path that cannot be written, or that names one of the traces or the other output. */
  OutputFile(String option, Path path, List<Path> traces, @Nullable Path output)
      throws IOException {
    this.path = path;
    String refused = option + " is " + path + ", but ";
    Path parent = path.toAbsolutePath().getParent();
    if (Files.isDirectory(path) || parent == null) {
      throw new BadInputException(refused + "that is a directory");
    } else if (!Files.isDirectory(parent)) {
      throw new BadInputException(refused + "there is no directory " + parent);
    } else if (!Files.isWritable(Files.exists(path) ? path : parent)) {
      throw new BadInputException(refused + "permission to write it is denied");
    }
    for (Path other : Stream.concat(traces.stream(), Stream.ofNullable(output)).toList()) {
      if (isSame(other)) {
        throw new BadInputException(refused + "that would overwrite the trace or another output");
      }
    }
  }

  /** Refuses to overwrite a file that is not an earlier output. */
  void requireNewOrStartingWith(String start, String hint) throws IOException {
    if (Files.isRegularFile(path) && Files.size(path) > 0) {
      try (InputStream in = Files.newInputStream(path)) {
        if (!new String(in.readNBytes(64), StandardCharsets.UTF_8).contains(start)) {
          throw new BadInputException(
              path + " is not an earlier result, and would be overwritten: " + hint);
        }
      }
    }
  }

  private boolean isSame(Path other) throws IOException {
    return (Files.exists(path) && Files.exists(other))
        ? Files.isSameFile(path, other)
        : path.toAbsolutePath().normalize().equals(other.toAbsolutePath().normalize());
  }

  void write(String text) throws IOException {
    try {
      Files.write(path, text.getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw new IOException("cannot write " + path + ": " + Text.reason(e), e);
    }
  }
}
