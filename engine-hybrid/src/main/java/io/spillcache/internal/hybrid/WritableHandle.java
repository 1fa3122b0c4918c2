package io.spillcache.internal.hybrid;

import io.spillcache.WriteHandle;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.ram.Item;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A handle on an item that has no flash copy, and gets none while it is pinned. */
final class WritableHandle extends Handle implements WriteHandle {
  WritableHandle(Section section, int item, int child, @Nullable Lookup lookup) {
    super(section, item, child, lookup);
  }

  @Override
  Handle sibling(int item, int child, @Nullable Lookup lookup) {
    return new WritableHandle(section, item, child, lookup);
  }

  @Override
  ByteBuffer view(int block) {
    return section.memory.slice(
        Item.valueOffset(section.memory, block), Item.valueLength(section.memory, block));
  }

  @Override
  public WritableHandle retain() {
    return (WritableHandle) super.retain();
  }

  @Override
  public void setTtl(Duration ttl) {
    long expiry = Writes.expiry(section.parts.now(), Ttl.millis("ttl", ttl));
    try (Handle held = retainItem()) {
      section.enter();
      try {
        section.shard.setExpiry(held.item(), expiry);
      } finally {
        section.leave();
      }
    }
  }
}
