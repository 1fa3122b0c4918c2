package io.spillcache.internal.nvm.device;

import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Opens devices. The classes of JNA and RocksDB load only on the paths that need them. */
public final class Devices {
  private static final String ROCKSDB = "org.rocksdb:rocksdbjni:11.8.1";

  private Devices() {}

  /**
   * The fastest device that works on this file, with log position p at {@code offset + p % span}.
   * The file exists at its full length. No descriptor of it is closed before the device is, so the
   * caller's POSIX lock holds.
   */
  public static Device file(Path file, long offset, long span, boolean nativeAccess, String name)
      throws IOException {
    LogFile log = new LogFile(file, offset, span);
    return nativeAccess && Libc.available()
        ? PathChoice.fastest(log, name)
        : new ChannelDevice(log, new Crew(name), log::open);
  }

  /** As {@link #file}, for one file or several. */
  public static Device files(
      List<Path> files, long offset, Stripes stripes, boolean nativeAccess, String name)
      throws IOException {
    List<Device> members = new ArrayList<>(files.size());
    try {
      for (Path file : files) {
        members.add(file(file, offset, stripes.spanOfEach(), nativeAccess, name));
      }
      return members.size() == 1 ? members.get(0) : new StripedDevice(members, stripes);
    } catch (Throwable failure) {
      members.forEach(Device::close);
      throw failure;
    }
  }

  /**
   * A device in a RocksDB database that takes about {@code bytes} of the directory.
   *
   * @param compression {@code NONE}, {@code LZ4} or {@code ZSTD}
   * @param keep whether to go on with the blocks that the directory holds, or discard them
   * @throws DamagedException if {@code keep} is set and the database is missing or damaged
   */
  public static Device rocksDb(
      Path directory,
      long bytes,
      String compression,
      boolean keep,
      boolean nativeAccess,
      String name)
      throws IOException {
    requireRocksDb();
    try {
      return RocksDevice.open(directory, bytes, compression, keep, nativeAccess, new Crew(name));
    } catch (IOException failure) {
      throw keep && RocksDamage.explains(failure) ? new DamagedException(failure) : failure;
    }
  }

  /** The {@link Device#span()} that {@link #rocksDb} would have: a multiple of 1 MiB. */
  public static long rocksDbSpan(long bytes, String compression) {
    return RocksSizes.of(bytes, compression).span();
  }

  /** Where {@link #setRocksDbAside} puts a directory's database. */
  public static Path asideOf(Path directory) {
    return directory.resolve("spillcache-former");
  }

  /** Moves a closed database out of the way of a new one. */
  public static void setRocksDbAside(Path directory) throws IOException {
    deleteRocksDbAside(directory);
    RocksDirectory.in(directory).moveTo(asideOf(directory));
  }

  /** Deletes the closed database that was set aside, if there is one. */
  public static void deleteRocksDbAside(Path directory) throws IOException {
    Path aside = asideOf(directory);
    if (Files.isDirectory(aside, LinkOption.NOFOLLOW_LINKS)) {
      RocksDirectory.delete(aside);
      aside.toFile().delete();
    }
  }

  /** Deletes the files of a closed database, and no others. It does not need RocksDB. */
  public static void deleteRocksDb(Path directory) throws IOException {
    deleteRocksDbAside(directory);
    RocksDirectory.delete(directory);
  }

  /** Throws an {@link IllegalStateException} that names the remedy if RocksDB is missing. */
  public static void requireRocksDb() {
    try {
      Class.forName("org.rocksdb.RocksDB", false, Devices.class.getClassLoader());
    } catch (ClassNotFoundException missing) {
      throw new IllegalStateException(
          "The RocksDB back end needs an optional dependency: add " + ROCKSDB + " to your build",
          missing);
    }
  }
}
