package io.spillcache.internal.persist;

import io.spillcache.CacheConfig;
import io.spillcache.internal.core.Libc;
import io.spillcache.internal.core.SharedFileMemory;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says in one line what a start had to do without, why, and how to get it. */
final class Fallbacks {
  private static final String TMPFS =
      "(Docker: --shm-size or --tmpfs; Kubernetes: an emptyDir with medium Memory)";

  private Fallbacks() {}

  /** {@code disk} is where the RAM tier's files are, unless that is memory. */
  static void log(CacheConfig config, @Nullable Path disk) {
    List<String> sentences = new ArrayList<>();
    // A directory that the user chose is no fallback.
    if (disk != null
        && (config.persistence().isEmpty() || config.sharedMemoryDirectory().isEmpty())) {
      sentences.add("has its RAM tier on a disk, in " + disk + ", " + whyOnDisk(config) + ".");
    }
    String refusal = config.nativeAccess() ? Libc.refusal() : null;
    if (refusal != null) {
      sentences.add(
          "runs without native memory, huge pages and the fastest I/O, since JNA cannot load ("
              + refusal.replaceAll("\\s+", " ")
              + "): set -Djna.tmpdir to a writable directory that is not mounted noexec, allow"
              + " native access, or choose nativeAccess(false).");
    }
    if (!sentences.isEmpty()) {
      System.getLogger("io.spillcache")
          .log(Level.WARNING, "Cache " + config.name() + " " + String.join(" It ", sentences));
    }
  }

  private static String whyOnDisk(CacheConfig config) {
    Path system = SharedFileMemory.SYSTEM_DIRECTORY;
    boolean persistent = config.persistence().isPresent();
    String fault =
        !Files.isDirectory(system)
            ? "is missing"
            : !Files.isWritable(system)
                ? "is not writable by this user"
                : persistent ? "is not a tmpfs" : "is too small or not a tmpfs";
    return "since "
        + system
        + " "
        + fault
        + ": mount a writable tmpfs there that holds ramSize "
        + TMPFS
        + (persistent ? ", or set sharedMemoryDirectory to one" : "");
  }
}
