package io.spillcache.internal.persist;

import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.core.ThreadScheduler;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.Objects;

/** What tests replace to force interleavings and faults. */
public interface Seams {
  Seams REAL = new Seams() {};

  default Scheduler scheduler(String name) {
    return new ThreadScheduler(name);
  }

  default KeyHasher hasher(long seed) {
    return new Wyhash(seed);
  }

  /** The device to use in place of the one that was opened, which it must close. */
  default Device device(Device opened) {
    return opened;
  }

  /** A hash seed or an id. */
  default long random() {
    return new SecureRandom().nextLong();
  }

  /** What changes when the machine restarts, or the empty string if the system does not say. */
  default String bootId() {
    Path source = Path.of("/proc/sys/kernel/random/boot_id");
    if (!Files.isReadable(source)) {
      return "";
    }
    try (RandomAccessFile file = new RandomAccessFile(source.toFile(), "r")) {
      return Objects.requireNonNullElse(file.readLine(), "");
    } catch (IOException failure) {
      // Not the empty string, which would pass for a reboot and cost the cache its memory.
      throw new UncheckedIOException("cannot read " + source, failure);
    }
  }
}
