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
import org.jspecify.annotations.Nullable;

/** The settings that stored layouts depend on, with paths made canonical. */
public record Shape(long ramSize, Path sharedMemory, FlashHome.@Nullable Spec flash) {
  static Shape of(CacheConfig config, Path directory) throws IOException {
    Path sharedMemory =
        config.sharedMemoryDirectory().orElseGet(() -> defaultSharedMemory(directory));
    return new Shape(config.ramSize(), PrivateFiles.canonical(sharedMemory), flashOf(config));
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

  /** The first setting of the RAM tier that differs from a stored cache's, in words, or null. */
  @Nullable String ramChangeFrom(Shape stored) {
    String change = change("ramSize", stored.ramSize, ramSize);
    return change != null
        ? change
        : change("sharedMemoryDirectory", stored.sharedMemory, sharedMemory);
  }

  /** As {@link #ramChangeFrom}, for the flash tier. */
  @Nullable String flashChangeFrom(Shape stored) {
    FlashHome.Spec old = stored.flash;
    if (old == null || flash == null || !old.path().equals(flash.path())) {
      return change(
          "nvm path", old == null ? "none" : old.path(), flash == null ? "none" : flash.path());
    } else if (old.rocksDb() != flash.rocksDb()) {
      return change("nvm back end", backendOf(old), backendOf(flash));
    }
    String change = change("nvm size", old.bytes(), flash.bytes());
    return change != null
        ? change
        : change("nvm compression", old.compression(), flash.compression());
  }

  static String backendOf(FlashHome.Spec spec) {
    return spec.rocksDb() ? "rocksdb" : "file";
  }

  private static @Nullable String change(String setting, Object stored, Object now) {
    return stored.equals(now)
        ? null
        : setting + " is " + now + ", but the stored cache has " + stored;
  }

  void write(DataOutput out) throws IOException {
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
        in.readLong(),
        Path.of(in.readUTF()),
        in.readBoolean()
            ? new FlashHome.Spec(
                in.readBoolean(), Path.of(in.readUTF()), in.readLong(), in.readUTF())
            : null);
  }
}
