package io.spillcache.internal.it.restart;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.CacheConfig;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;

/**
 * A cache of the {@link Stock}, shut down or killed, as a zip file. Its flash and its shared memory
 * lie within its directory, and it says that it was written in {@code /fixture}.
 */
record Fixture(Path directory, Setup setup, boolean killed) {
  static final Path FOLDER = Path.of("src/test/resources/formats");

  static final Seams ONE_BOOT =
      new Seams() {
        @Override
        public String bootId() {
          return "fixture";
        }
      };

  private static final Path ORIGIN = Path.of("/fixture");

  /** The number of items on flash, as the writer counted them. It is no file of the cache's. */
  private static final String FLASH_ITEMS = "flash-items.txt";

  /** The fixture that a zip file's name stands for, to be unpacked in {@code directory}. */
  static Fixture of(Path zip, Path directory) throws IOException {
    String name = zip.getFileName().toString();
    return new Fixture(
        directory.toRealPath(),
        name.contains("-rocksdb") ? Setup.ROCKSDB_BY_JDK : Setup.FILE,
        name.contains("-killed"));
  }

  /** The zip files that a version of the metadata must have. */
  static List<Path> zipsOf(int version) {
    return Stream.of("file", "file-killed", "rocksdb", "rocksdb-killed")
        .map(kind -> FOLDER.resolve(version + "-" + kind + ".zip"))
        .toList();
  }

  CacheConfig config() {
    return new Site(directory, setup).builder().persistence(directory).clock(Stock.CLOCK).build();
  }

  CacheConfig larger() {
    Site site = new Site(directory, setup);
    return site.sized(2 * Site.RAM_BYTES, 2 * setup.flashBytes())
        .persistence(directory)
        .clock(Stock.CLOCK)
        .build();
  }

  void write(Path zip) throws IOException {
    try (Engine cache = Engine.start(config(), Intent.CREATE, ONE_BOOT)) {
      Stock.fill(cache);
      cache.flush();
      Files.writeString(directory.resolve(FLASH_ITEMS), String.valueOf(cache.stats().nvmItems()));
      if (killed) {
        cache.abandon();
      }
    }
    move(directory, ORIGIN);
    try (ZipOutputStream out =
        new ZipOutputStream(Files.newOutputStream(zip, StandardOpenOption.CREATE_NEW))) {
      for (Path file : Trees.files(directory)) {
        if (!file.endsWith("LOG")) { // RocksDB's diagnostics.
          out.putNextEntry(new ZipEntry(directory.relativize(file).toString()));
          Files.copy(file, out);
        }
      }
    }
  }

  /** Restores the files. To the cache, its directory has moved. */
  void unpack(Path zip) throws IOException {
    try (ZipInputStream in = new ZipInputStream(Files.newInputStream(zip))) {
      for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        Path file = directory.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        Files.copy(in, file);
        PrivateFiles.restrict(file);
      }
    }
  }

  long flashItems() throws IOException {
    return Long.parseLong(Files.readString(directory.resolve(FLASH_ITEMS)));
  }

  /** Makes the unpacked cache believe that it has always been here. */
  void settle() throws IOException {
    move(ORIGIN, directory);
  }

  /**
   * Changes the stored paths, and the names that follow from them. It edits bytes, since encoding
   * the metadata anew would turn an old version into the present one.
   */
  private void move(Path from, Path to) throws IOException {
    for (String suffix : List.of(".ram", ".index")) {
      Files.move(memoryFile(from, suffix), memoryFile(to, suffix));
    }
    Path file = directory.resolve("spillcache.meta");
    String bytes = Files.readString(file, ISO_8859_1);
    for (String part : List.of("", "memory", "flash")) {
      bytes = bytes.replace(stored(from.resolve(part)), stored(to.resolve(part)));
    }
    Files.write(file, withChecksum(bytes.getBytes(ISO_8859_1)));
  }

  private static String stored(Path path) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    new DataOutputStream(bytes).writeUTF(path.toString());
    return bytes.toString(ISO_8859_1);
  }

  /** Spelt out here, since the names are part of the format. */
  private Path memoryFile(Path place, String suffix) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(place.toString().getBytes(UTF_8));
      return directory.resolve(
          "memory/spillcache-" + HexFormat.of().formatHex(digest, 0, 12) + suffix);
    } catch (NoSuchAlgorithmException impossible) {
      throw new AssertionError(impossible);
    }
  }

  /** Mends the last four bytes of metadata. */
  static byte[] withChecksum(byte[] metadata) {
    int end = metadata.length - Integer.BYTES;
    CRC32C crc = new CRC32C();
    crc.update(metadata, 0, end);
    return ByteBuffer.wrap(metadata).putInt(end, (int) crc.getValue()).array();
  }
}
