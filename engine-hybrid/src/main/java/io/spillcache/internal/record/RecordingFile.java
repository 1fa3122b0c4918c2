package io.spillcache.internal.record;

import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.PrivateFiles;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The file that a recording goes to, which no other recorder may take meanwhile. */
final class RecordingFile extends OutputStream {
  private static final int TYPE_BITS = 0xf000;
  private static final int NAMED_PIPE = 0x1000;
  private static final int CHARACTER_DEVICE = 0x2000;

  private final Path path;
  private final @Nullable FileClaim claim;
  private @Nullable OutputStream stream;

  private RecordingFile(Path path, @Nullable FileClaim claim) {
    this.path = path;
    this.claim = claim;
  }

  /**
   * Takes a path that is new, empty or a pipe. An earlier recording there moves to the same name
   * with ".1", so that the restart after a kill does not cost it.
   */
  static RecordingFile open(Path path) throws IOException {
    if (isStream(path)) {
      return new RecordingFile(path, null);
    }
    Path file = PrivateFiles.canonical(path);
    if (holdsRecording(file)) {
      Path earlier = file.resolveSibling(file.getFileName() + ".1");
      var unused = holdsRecording(earlier);
      Files.move(file, earlier, StandardCopyOption.REPLACE_EXISTING);
    }
    PrivateFiles.createDirectories(Objects.requireNonNull(file.getParent()));
    PrivateFiles.createFile(file);
    return new RecordingFile(file, FileClaim.take(file, subject(file)));
  }

  /** False if the file is missing or empty. Throws if it is in use, or holds anything else. */
  private static boolean holdsRecording(Path file) throws IOException {
    if (!Files.exists(file)) {
      return false;
    }
    if (Files.isRegularFile(file)) {
      try (FileClaim look = FileClaim.look(file, subject(file))) {
        byte[] start = look.start(Long.BYTES);
        if (start.length == 0 || RecordingLayout.hasMagic(start)) {
          return start.length > 0;
        }
      }
    }
    throw new IllegalArgumentException(file + " is in the way: it is not a recording");
  }

  private static String subject(Path file) {
    return "the recording " + file;
  }

  private static boolean isStream(Path path) throws IOException {
    if (!Files.exists(path)
        || !path.getFileSystem().supportedFileAttributeViews().contains("unix")) {
      return false;
    }
    int type = (Integer) Files.getAttribute(path, "unix:mode") & TYPE_BITS;
    return type == NAMED_PIPE || type == CHARACTER_DEVICE;
  }

  /** Whether a write may wait for another program. */
  boolean isStream() {
    return claim == null;
  }

  @Override
  public void write(int b) throws IOException {
    write(new byte[] {(byte) b});
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    if (claim != null) {
      claim.file().write(bytes, offset, length);
      return;
    }
    if (stream == null) {
      // Not before now, since opening a pipe waits for its reader.
      stream = new FileOutputStream(path.toFile());
    }
    stream.write(bytes, offset, length);
  }

  @Override
  public void close() throws IOException {
    if (claim != null) {
      claim.close();
    } else if (stream != null) {
      stream.close();
    }
  }

  @Override
  public String toString() {
    return path.toString();
  }
}
