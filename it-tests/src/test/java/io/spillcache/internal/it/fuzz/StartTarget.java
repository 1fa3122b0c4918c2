package io.spillcache.internal.it.fuzz;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.Pool;
import io.spillcache.StartMode;
import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A whole start on a real cache whose metadata has been edited and its checksum mended. Whatever is
 * kept must be right, and must work.
 */
final class StartTarget implements FuzzTarget {
  private static final int ITEMS = 100;

  private final CacheConfig config;
  private final Path metadata;
  private final Map<Path, byte[]> files = new HashMap<>();

  StartTarget(Path scratch) throws IOException {
    metadata = scratch.resolve("spillcache.meta");
    config =
        CacheConfig.builder()
            .ramSize(1 << 20)
            .nvm(NvmConfig.file(scratch.resolve("flash"), 1 << 20))
            .persistence(scratch)
            .sharedMemoryDirectory(scratch)
            .build();
    try (HybridCache cache = HybridCache.create(config)) {
      Pool small = cache.addPool("small", 10_000);
      for (int item = 0; item < ITEMS; item++) {
        (item % 2 == 0 ? small : cache).put("item " + item, value(item));
      }
    }
    try (Stream<Path> made = Files.list(scratch)) {
      for (Path file : made.toList()) {
        files.put(file, Files.readAllBytes(file));
      }
    }
  }

  private static byte[] value(int item) {
    byte[] value = new byte[1000];
    Arrays.fill(value, (byte) item);
    return value;
  }

  @Override
  public List<byte[]> seeds() {
    // Each sets the first byte of the magic number to what it is.
    return List.of(new byte[] {0, 0, 0, 'S'}, new byte[] {0, 0, 0, 'S', 0, 0, 0, 'S'});
  }

  @Override
  public boolean run(byte[] input) throws IOException {
    for (Map.Entry<Path, byte[]> file : files.entrySet()) {
      PrivateFiles.createFile(file.getKey());
      Files.write(file.getKey(), file.getValue());
    }
    ByteBuffer edited = ByteBuffer.wrap(files.get(metadata).clone());
    FuzzTarget.edit(edited, input);
    Files.write(metadata, MetadataTarget.mended(edited.array()));

    try (Engine cache = Engine.start(config, Intent.OPEN, Seams.REAL)) {
      for (int item = 0; item < ITEMS; item += 3) {
        byte[] found = cache.get("item " + item);
        Invariant.holds(found == null || Arrays.equals(found, value(item)), "a wrong value", item);
        cache.put("item " + (item + 1), value(item + 1));
      }
      cache.flush();
      cache.checkInvariants();
      return cache.startMode() == StartMode.WARM;
    }
  }
}
