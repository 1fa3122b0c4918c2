package io.spillcache.internal.it.fuzz;

import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.nvm.FlashSpec;
import io.spillcache.internal.persist.Metadata;
import io.spillcache.internal.persist.PoolRecord;
import io.spillcache.internal.persist.Shape;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;

/** The metadata with its checksum mended, and the RAM tier's state within it. */
final class MetadataTarget implements FuzzTarget {
  private static final int RAM_BYTES = 1 << 20;

  private final Memory memory = Memory.direct(RAM_BYTES);

  static byte[] mended(byte[] input) {
    byte[] bytes = input.clone();
    int end = bytes.length - Integer.BYTES;
    if (end >= 0) {
      ByteBuffer.wrap(bytes).putInt(end, FuzzTarget.checksum(bytes, 0, end));
    }
    return bytes;
  }

  private RamTier ram() throws IOException {
    MemorySource source =
        new MemorySource() {
          @Override
          public Memory allocate(int bytes) {
            return memory;
          }

          @Override
          public void release() {}
        };
    return new RamTier(RamGeometry.of(RAM_BYTES), source, new Wyhash(1), InstantSource.system());
  }

  @Override
  public List<byte[]> seeds() throws IOException {
    ByteArrayOutputStream state = new ByteArrayOutputStream();
    RamTier ram = ram();
    ram.format();
    ram.setLimits(new long[] {1000, 2000});
    ram.save(new DataOutputStream(state));
    Path home = Path.of("/cache");
    FlashSpec flash =
        new FlashSpec(false, List.of(home.resolve("a"), home.resolve("b")), 1 << 20, "NONE");
    return List.of(
        new Metadata(2, 1, 2, 3, 4, "", new Shape(home, RAM_BYTES, home, null), List.of(), null)
            .encode(),
        new Metadata(
                2,
                1,
                2,
                3,
                4,
                "boot",
                new Shape(home, RAM_BYTES, home, flash),
                List.of(new PoolRecord("pool", 2000)),
                new Metadata.Saved(state.toByteArray(), 8192, 5, 6, 7, 8, 9, 10))
            .encode());
  }

  @Override
  public boolean run(byte[] input) throws IOException {
    Metadata metadata;
    try {
      metadata = Metadata.decode(mended(input));
    } catch (Metadata.UnreadableException refused) {
      return false;
    }
    byte[] again = metadata.encode();
    Invariant.holds(
        Arrays.equals(Metadata.decode(again).encode(), again), "it reads back changed", 0);
    Invariant.holds(
        metadata.shape().movedTo(Path.of("/moved")).sharedMemory().isAbsolute(),
        "a path is lost",
        0);
    if (metadata.saved() != null) {
      try {
        ram().restore(new DataInputStream(new ByteArrayInputStream(metadata.saved().ramState())));
      } catch (IOException refused) {
        return false;
      }
    }
    return true;
  }
}
