package io.spillcache.internal.hybrid.handle;

import io.spillcache.WriteHandle;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.hybrid.section.Section;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** A handle on an item that has no flash copy, and gets none while it is pinned. */
public final class WritableHandle extends Handle implements WriteHandle {
  WritableHandle(
      Handles handles, Section section, int item, int child, @Nullable PendingPin lookup) {
    super(handles, section, item, child, lookup);
  }

  @Override
  boolean isWritable() {
    return true;
  }

  @Override
  public WritableHandle retain() {
    return (WritableHandle) super.retain();
  }

  @Override
  public void setTtl(Duration ttl) {
    long expiry = Ttl.expiry(handles.clock.millis(), Ttl.millis("ttl", ttl));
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
