package io.spillcache.internal.hybrid.section;

import io.spillcache.internal.api.Keys;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.hybrid.callback.Callbacks;
import io.spillcache.internal.hybrid.state.Clears;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.nvm.FlashTier;
import io.spillcache.internal.ram.RamGeometry;
import io.spillcache.internal.ram.RamTier;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The sections of one cache, and which of them a key belongs to. */
public final class Sections {
  /** What every section consults, beside its own shard. */
  public record Shared(
      Lifecycle lifecycle,
      CacheClock clock,
      @Nullable FlashTier flash,
      Groups groups,
      Clears clears,
      Callbacks callbacks,
      Recovery recovery,
      boolean usersAdmission) {}

  private final KeyHasher hasher;
  private final RamGeometry geometry;
  private final Section[] sections;

  public Sections(RamTier ram, KeyHasher hasher, Shared shared) {
    this.hasher = hasher;
    geometry = ram.geometry();
    sections = new Section[geometry.shards()];
    Arrays.setAll(sections, number -> new Section(number, ram.shard(number), geometry, shared));
  }

  /** Checks a key, and hashes it. */
  public long hash(byte[] key) {
    Keys.check(key);
    return hasher.hash(key, key.length);
  }

  public Section of(long hash) {
    return sections[geometry.shardOf(hash)];
  }

  public Section get(int number) {
    return sections[number];
  }

  public int count() {
    return sections.length;
  }
}
