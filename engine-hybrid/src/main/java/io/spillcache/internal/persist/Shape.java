package io.spillcache.internal.persist;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.FlashHome;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The settings that stored layouts depend on, with paths made canonical. */
public record Shape(
    Path directory, long ramSize, Path sharedMemory, FlashHome.@Nullable Spec flash) {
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

  static FlashHome.@Nullable Spec flashOf(CacheConfig config) throws IOException {
    NvmConfig nvm = config.nvm().orElse(null);
    return nvm == null
        ? null
        : new FlashHome.Spec(
            nvm.backend() == NvmConfig.Backend.ROCKSDB,
            PrivateFiles.canonical(nvm.path()),
            nvm.bytes(),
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
            : new FlashHome.Spec(
                flash.rocksDb(), carried(flash.path(), next), flash.bytes(), flash.compression()));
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
        stored.flash == null ? "none" : stored.flash.path(),
        flash == null ? "none" : flash.path());
  }

  /** As {@link #ramChangeFrom}, for what the flash tier's layouts depend on. */
  @Nullable String flashChangeFrom(Shape stored) {
    FlashHome.Spec old = stored.flash;
    if (old == null || flash == null) {
      return flashMoveFrom(stored);
    }
    return first(
        change("nvm back end", backendOf(old), backendOf(flash)),
        change("nvm size", old.bytes(), flash.bytes()),
        change("nvm compression", old.compression(), flash.compression()));
  }

  private static @Nullable String first(@Nullable String... changes) {
    return Arrays.stream(changes).filter(Objects::nonNull).findFirst().orElse(null);
  }

  private static String backendOf(FlashHome.Spec spec) {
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
      out.writeBoolean(flash.rocksDb());
      out.writeUTF(flash.path().toString());
      out.writeLong(flash.bytes());
      out.writeUTF(flash.compression());
    }
  }

  static Shape read(DataInput in) throws IOException {
    return new Shape(
        readPath(in),
        in.readLong(),
        readPath(in),
        in.readBoolean()
            ? new FlashHome.Spec(in.readBoolean(), readPath(in), in.readLong(), in.readUTF())
            : null);
  }

  private static Path readPath(DataInput in) throws IOException {
    Path path = Path.of(in.readUTF());
    if (!path.isAbsolute() || !path.equals(path.normalize())) {
      throw new IOException("impossible path");
    }
    return path;
  }
}
