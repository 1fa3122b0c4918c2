package io.spillcache.internal.it.restart;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.CRC32C;

/** Whole trees of files. Reading a file that this JVM's cache holds would drop its lock. */
final class Trees {
  private Trees() {}

  /** The root and all below it, parents first; nothing if it is missing. */
  static List<Path> list(Path root) throws IOException {
    if (!Files.exists(root)) {
      return List.of();
    }
    try (Stream<Path> paths = Files.walk(root)) {
      return paths.sorted().toList();
    }
  }

  static List<Path> files(Path root) throws IOException {
    return list(root).stream().filter(Files::isRegularFile).toList();
  }

  /** Each path's permissions, and each file's length and checksum. */
  static Map<Path, String> describe(Path root) throws IOException {
    Map<Path, String> described = new TreeMap<>();
    for (Path path : list(root)) {
      byte[] bytes = Files.isRegularFile(path) ? Files.readAllBytes(path) : new byte[0];
      CRC32C crc = new CRC32C();
      crc.update(bytes);
      described.put(path, permissions(path) + " " + bytes.length + " " + crc.getValue());
    }
    return described;
  }

  static String permissions(Path path) throws IOException {
    return PosixFilePermissions.toString(
        Files.getPosixFilePermissions(path, LinkOption.NOFOLLOW_LINKS));
  }

  /** Makes {@code to} a copy of {@code from}, whatever it was. */
  static void copy(Path from, Path to) throws IOException {
    delete(to);
    for (Path path : list(from)) {
      Files.copy(path, to.resolve(from.relativize(path)), StandardCopyOption.COPY_ATTRIBUTES);
    }
  }

  /** Puts other flash in the place of a site's, but keeps the label that it has. */
  static void copyUnderLabel(Path from, Site site) throws IOException {
    Path labelled = site.setup().rocksDb ? site.flash().resolve("SPILLCACHE") : site.flash();
    byte[] label = Arrays.copyOf(Files.readAllBytes(labelled), 4096);
    copy(from, site.flash());
    Files.write(labelled, label, StandardOpenOption.WRITE);
  }

  static void delete(Path root) throws IOException {
    List<Path> paths = list(root);
    for (int i = paths.size() - 1; i >= 0; i--) {
      Files.delete(paths.get(i));
    }
  }

  static void flipBit(Path file, int offset) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    bytes[offset] ^= 1;
    Files.write(file, bytes);
  }
}
