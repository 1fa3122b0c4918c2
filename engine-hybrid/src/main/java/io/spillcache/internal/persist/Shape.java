package io.spillcache.internal.persist;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.FlashSpec;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The settings that stored layouts depend on, with paths made canonical. */
public record Shape(Path directory, long ramSize, Path sharedMemory, @Nullable FlashSpec flash) {
  private static final int ONE_FILE = 0;
  private static final int ROCKSDB = 1;
  private static final int SEVERAL_FILES = 2;

  static Shape of(CacheConfig config, Path directory) throws IOException {
    Path sharedMemory =
        config.sharedMemoryDirectory().orElseGet(() -> defaultSharedMemory(directory));
    return new Shape(
        directory, config.ramSize(), PrivateFiles.canonical(sharedMemory), flashOf(config));
  }

  static Path defaultSharedMemory(Path directory) {
    return Files.isWritable(SharedFileMemory.SYSTEM_DIRECTORY)
        ? SharedFileMemory.SYSTEM_DIRECTORY
        : directory;
  }

  static @Nullable FlashSpec flashOf(CacheConfig config) throws IOException {
    NvmConfig nvm = config.nvm().orElse(null);
    if (nvm == null) {
      return null;
    }
    List<Path> paths = new ArrayList<>();
    for (Path path : nvm.paths()) {
      paths.add(PrivateFiles.canonical(path));
    }
    return new FlashSpec(
        nvm.backend() == NvmConfig.Backend.ROCKSDB,
        List.copyOf(paths),
        nvm.bytes() / paths.size(),
        nvm.compression().name());
  }

  /** These settings once the directory is elsewhere: the paths within it have gone along. */
  public Shape movedTo(Path next) {
    return new Shape(
        next,
        ramSize,
        carried(sharedMemory, next),
        flash == null
            ? null
            : flash.at(flash.paths().stream().map(path -> carried(path, next)).toList()));
  }

  private Path carried(Path path, Path next) {
    return path.startsWith(directory) ? next.resolve(directory.relativize(path)) : path;
  }

  /** The first setting of the RAM tier that differs from a stored cache's, in words, or null. */
  @Nullable String ramChangeFrom(Shape stored) {
    return first(
        change("ramSize", stored.ramSize, ramSize),
        change("persistence", stored.directory, directory),
        change("sharedMemoryDirectory", stored.sharedMemory, sharedMemory));
  }

  /** As {@link #ramChangeFrom}, for where the flash tier is. */
  @Nullable String flashMoveFrom(Shape stored) {
    return change(
        "nvm path",
        stored.flash == null ? "none" : stored.flash.place(),
        flash == null ? "none" : flash.place());
  }

  /** As {@link #ramChangeFrom}, for what the flash tier's layouts depend on. */
  @Nullable String flashChangeFrom(Shape stored) {
    FlashSpec old = stored.flash;
    if (old == null || flash == null) {
      return flashMoveFrom(stored);
    }
    return first(
        change("nvm back end", backendOf(old), backendOf(flash)),
        change("the number of nvm files", old.paths().size(), flash.paths().size()),
        change("nvm size", old.bytes(), flash.bytes()),
        change("nvm compression", old.compression(), flash.compression()));
  }

  private static @Nullable String first(@Nullable String... changes) {
    return Arrays.stream(changes).filter(Objects::nonNull).findFirst().orElse(null);
  }

  private static String backendOf(FlashSpec spec) {
    return spec.rocksDb() ? "rocksdb" : "file";
  }

  private static @Nullable String change(String setting, Object stored, Object now) {
    return stored.equals(now)
        ? null
        : setting + " is " + now + ", but the stored cache has " + stored;
  }

  void write(DataOutput out) throws IOException {
    out.writeUTF(directory.toString());
    out.writeLong(ramSize);
    out.writeUTF(sharedMemory.toString());
    out.writeBoolean(flash != null);
    if (flash != null) {
      boolean several = flash.paths().size() > 1;
      out.writeByte(several ? SEVERAL_FILES : flash.rocksDb() ? ROCKSDB : ONE_FILE);
      if (several) {
        out.writeByte(flash.paths().size());
      }
      for (Path path : flash.paths()) {
        out.writeUTF(path.toString());
      }
      out.writeLong(flash.bytesEach());
      out.writeUTF(flash.compression());
    }
  }

  static Shape read(DataInput in) throws IOException {
    return new Shape(
        readPath(in), in.readLong(), readPath(in), in.readBoolean() ? readFlash(in) : null);
  }

  private static FlashSpec readFlash(DataInput in) throws IOException {
    int kind = in.readUnsignedByte();
    List<Path> paths = new ArrayList<>();
    for (int left = kind == SEVERAL_FILES ? in.readUnsignedByte() : 1; left > 0; left--) {
      paths.add(readPath(in));
    }
    FlashSpec flash =
        new FlashSpec(kind == ROCKSDB, List.copyOf(paths), in.readLong(), in.readUTF());
    if (kind > SEVERAL_FILES || paths.isEmpty()) {
      throw new IOException("impossible flash tier");
    }
    return flash;
  }

  private static Path readPath(DataInput in) throws IOException {
    Path path = Path.of(in.readUTF());
    if (!path.isAbsolute() || !path.equals(path.normalize())) {
      throw new IOException("impossible path");
    }
    return path;
  }
}
