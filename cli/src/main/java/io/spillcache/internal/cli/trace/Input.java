package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Where a trace's bytes come from.
 *
 * @param length its bytes, or 0 if that is unknown
 * @param repeatable whether it can be opened again, which a pipe cannot
 */
public record Input(String name, long length, boolean repeatable, Opener opener) {
  /** Opens the bytes. */
  public interface Opener {
    InputStream open() throws IOException;
  }

  /** A file, which may be a pipe. */
  public static Input of(Path file) {
    if (Files.isDirectory(file)) {
      throw new BadInputException(file + ": this is a directory, not a trace file");
    }
    boolean regular = Files.isRegularFile(file);
    return new Input(
        file.toString(),
        regular ? file.toFile().length() : 0,
        regular,
        () -> Files.newInputStream(file));
  }

  /** A stream, which the trace then owns. */
  public static Input of(InputStream in, String name, long length) {
    return new Input(name, length, false, () -> in);
  }
}
