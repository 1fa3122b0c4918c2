package io.spillcache.internal.persist;

import io.spillcache.internal.core.Runs;
import io.spillcache.internal.nvm.FlashLabel;
import io.spillcache.internal.nvm.device.DamagedException;
import io.spillcache.internal.ram.RamTier;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The layout of {@code spillcache.meta}, in {@link java.io.DataOutput}'s encoding: the magic number
 * "SPILLMET", an int version, the components in order, and a CRC32C of all before it. The version
 * covers this file, the RAM tier's layouts and the flash index's.
 *
 * @param version the one that was read; this release writes only {@link #VERSION}
 * @param cacheId random for each cold start, and the id of the flash log
 * @param runId random for each start; every other file carries it too: see {@link Runs}
 * @param generation the number of starts, which the flash label carries too
 * @param saved what a clean shutdown added, or null while the cache runs
 */
public record Metadata(
    int version,
    long cacheId,
    long hashSeed,
    long runId,
    long generation,
    String bootId,
    Shape shape,
    List<PoolRecord> pools,
    @Nullable Saved saved) {
  public static final int VERSION = 2;

  private static final long MAGIC = 0x5350494c4c4d4554L;

  /**
   * What a clean shutdown leaves.
   *
   * @param ramState what the shards keep on the Java heap
   * @param indexBytes the length of the flash index, and of its saved copy
   * @param groupsChecksum of the groups that are ended and not swept; from version 2 on
   * @param clockLead with {@code clockLatest}, where the cache's clock stood; from version 2 on
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Saved(
      byte[] ramState,
      long indexBytes,
      int indexChecksum,
      long ramItems,
      long nvmItems,
      int groupsChecksum,
      long clockLead,
      long clockLatest) {
    /** Resumes a mapped RAM tier. Throws {@link DamagedException} if the state does not fit it. */
    void restore(RamTier ram, int version) throws IOException {
      DataInputStream in = new DataInputStream(new ByteArrayInputStream(ramState));
      try {
        ram.restore(in);
        if (version > 1) {
          ram.restoreShares(in);
        }
      } catch (EOFException cutShort) {
        throw new DamagedException("its saved RAM state is too short");
      }
      if (in.available() > 0) {
        throw new DamagedException("its saved RAM state is too long");
      }
    }
  }

  /** The bytes are not metadata that this release can use. */
  public static final class UnreadableException extends IOException {
    private final boolean newer;

    UnreadableException(String message, boolean newer) {
      super(message);
      this.newer = newer;
    }

    public boolean isNewer() {
      return newer;
    }
  }

  FlashLabel label(Runs runs) {
    return new FlashLabel(cacheId, generation, runs);
  }

  /** How many of the labels, from the first on, are those of the flash tier as this run left it. */
  int owned(List<FlashLabel> labels) {
    return (int) labels.stream().takeWhile(this::owns).count();
  }

  boolean owns(FlashLabel label) {
    if (label.logId() != cacheId) {
      return false;
    }
    Runs runs = label.runs();
    if (runs != null) {
      return runs.include(runId);
    }
    // Version 1 wrote the label after the metadata, so a kill may have left it behind.
    return version == 1
        && (saved == null ? label.generation() <= generation : label.generation() == generation);
  }

  /** Ties what is saved to the memory that it describes, which is then trusted without a scan. */
  public int seal() {
    Saved state = Objects.requireNonNull(saved);
    byte[] bytes =
        ByteBuffer.allocate(3 * Long.BYTES + state.ramState.length)
            .putLong(hashSeed)
            .putLong(pools.size())
            .putLong(state.indexBytes)
            .put(state.ramState)
            .array();
    return checksum(bytes, bytes.length);
  }

  public Metadata withShape(Shape next) {
    return new Metadata(version, cacheId, hashSeed, runId, generation, bootId, next, pools, saved);
  }

  Metadata withPools(List<PoolRecord> next) {
    return new Metadata(
        version, cacheId, hashSeed, runId, generation, bootId, shape, List.copyOf(next), saved);
  }

  public Metadata withSaved(Saved next) {
    return new Metadata(version, cacheId, hashSeed, runId, generation, bootId, shape, pools, next);
  }

  public byte[] encode() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeLong(MAGIC);
    out.writeInt(VERSION);
    out.writeLong(cacheId);
    out.writeLong(hashSeed);
    out.writeLong(runId);
    out.writeLong(generation);
    out.writeUTF(bootId);
    shape.write(out);
    out.writeByte(pools.size());
    for (PoolRecord pool : pools) {
      out.writeUTF(pool.name());
      out.writeLong(pool.bytes());
    }
    out.writeBoolean(saved != null);
    if (saved != null) {
      out.writeInt(saved.ramState.length);
      out.write(saved.ramState);
      out.writeLong(saved.indexBytes);
      out.writeInt(saved.indexChecksum);
      out.writeLong(saved.ramItems);
      out.writeLong(saved.nvmItems);
      out.writeInt(saved.groupsChecksum);
      out.writeLong(saved.clockLead);
      out.writeLong(saved.clockLatest);
    }
    out.writeInt(checksum(bytes.toByteArray(), bytes.size()));
    return bytes.toByteArray();
  }

  public static Metadata decode(byte[] bytes) throws UnreadableException {
    ByteBuffer whole = ByteBuffer.wrap(bytes);
    int end = bytes.length - Integer.BYTES;
    if (end < 12 || whole.getLong() != MAGIC) {
      throw new UnreadableException("the metadata is damaged: it lacks its magic number", false);
    }
    int version = whole.getInt();
    if (version > VERSION) {
      throw new UnreadableException(
          "the metadata has format " + version + ", and this release reads up to " + VERSION, true);
    }
    if (version < 1 || whole.getInt(end) != checksum(bytes, end)) {
      throw new UnreadableException("the metadata is damaged: its checksum is wrong", false);
    }
    try {
      return read(
          version,
          new DataInputStream(
              new ByteArrayInputStream(bytes, whole.position(), end - whole.position())));
    } catch (IOException | IllegalArgumentException malformed) {
      throw new UnreadableException("the metadata is damaged: " + malformed, false);
    }
  }

  private static Metadata read(int version, DataInputStream in) throws IOException {
    long cacheId = in.readLong();
    long hashSeed = in.readLong();
    long runId = in.readLong();
    long generation = in.readLong();
    String bootId = in.readUTF();
    Shape shape = Shape.read(in);
    List<PoolRecord> pools = new ArrayList<>();
    for (int left = in.readUnsignedByte(); left > 0; left--) {
      PoolRecord pool = new PoolRecord(in.readUTF(), in.readLong());
      pools.add(pool);
      if (pool.bytes() <= 0 || pool.bytes() > 1L << 48 || pools.size() >= RamTier.MAX_POOLS) {
        throw new IOException("impossible pools");
      }
    }
    Saved saved =
        in.readBoolean()
            ? new Saved(
                in.readNBytes(in.readInt()),
                in.readLong(),
                in.readInt(),
                in.readLong(),
                in.readLong(),
                version == 1 ? 0 : in.readInt(),
                version == 1 ? 0 : in.readLong(),
                version == 1 ? 0 : in.readLong())
            : null;
    if (in.available() > 0) {
      throw new IOException("bytes after its end");
    }
    return new Metadata(
        version, cacheId, hashSeed, runId, generation, bootId, shape, List.copyOf(pools), saved);
  }

  private static int checksum(byte[] bytes, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    return (int) crc.getValue();
  }
}
