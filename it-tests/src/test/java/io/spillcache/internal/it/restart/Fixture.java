package io.spillcache.internal.it.restart;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Metadata;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32C;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;

/**
 * A stopped cache of the {@link Stock}, as a zip file. Its flash and its shared memory lie within
 * its directory, and it says that it was written in {@code /fixture}.
 */
record Fixture(Path directory, Setup setup) {
  static final Seams ONE_BOOT =
      new Seams() {
        @Override
        public String bootId() {
          return "fixture";
        }
      };

  private static final Path ORIGIN = Path.of("/fixture");

  String name(int version) {
    return "formats/" + version + (setup.rocksDb ? "-rocksdb" : "-file") + ".zip";
  }

  CacheConfig config() {
    return new Site(directory, setup).builder().persistence(directory).clock(Stock.CLOCK).build();
  }

  void write(Path zip) throws IOException {
    try (HybridCache cache = Engine.start(config(), Intent.CREATE, ONE_BOOT)) {
      Stock.fill(cache);
    }
    claimToBeIn(ORIGIN);
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
      for (Path file : Trees.files(directory)) {
        if (!file.endsWith("LOG")) { // RocksDB's diagnostics.
          out.putNextEntry(new ZipEntry(directory.relativize(file).toString()));
          Files.copy(file, out);
        }
      }
    }
  }

  /** Restores the files. To the cache, its directory has moved. */
  void unpack(int version) throws IOException {
    InputStream zip = Fixture.class.getResourceAsStream("/" + name(version));
    try (ZipInputStream in = new ZipInputStream(Objects.requireNonNull(zip, name(version)))) {
      for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
        Path file = directory.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        Files.copy(in, file);
        PrivateFiles.restrict(file);
      }
    }
  }

  Metadata metadata() throws IOException {
    return Metadata.decode(Files.readAllBytes(directory.resolve("spillcache.meta")));
  }

  /** Changes the stored paths, and the names that follow from them, and nothing else. */
  void claimToBeIn(Path place) throws IOException {
    Metadata stored = metadata();
    for (String suffix : List.of(".ram", ".index")) {
      Files.move(memoryFile(stored.shape().directory(), suffix), memoryFile(place, suffix));
    }
    Files.write(
        directory.resolve("spillcache.meta"),
        stored.withShape(stored.shape().movedTo(place)).encode());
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
