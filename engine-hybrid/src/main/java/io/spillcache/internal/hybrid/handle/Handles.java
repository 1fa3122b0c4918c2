package io.spillcache.internal.hybrid.handle;

import io.spillcache.ReadHandle;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.state.Lifecycle;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Makes one cache's handles, and holds what they share. */
public final class Handles {
  final Lifecycle lifecycle;
  final CacheClock clock;
  final @Nullable Executor executor;
  final @Nullable LeakDetector leaks;

  public Handles(
      Lifecycle lifecycle,
      CacheClock clock,
      @Nullable Executor executor,
      @Nullable LeakDetector leaks) {
    this.lifecycle = lifecycle;
    this.clock = clock;
    this.executor = executor;
    this.leaks = leaks;
  }

  /**
   * A handle that takes over a pin, or an empty one for item 0. If this throws, the pin is gone.
   */
  public Handle reading(Section section, int item) {
    return adopt(false, section, item, 0, null);
  }

  /** As {@link #reading(Section, int)}. */
  public WritableHandle writing(Section section, int item) {
    return (WritableHandle) adopt(true, section, item, 0, null);
  }

  /** A handle that takes over a lookup. If this throws, the lookup is given up. */
  public Handle reading(Section section, PendingPin lookup) {
    return adopt(false, section, 0, 0, lookup);
  }

  /** As {@link #reading(Section, PendingPin)}. */
  public WritableHandle writing(Section section, PendingPin lookup) {
    return (WritableHandle) adopt(true, section, 0, 0, lookup);
  }

  Handle adopt(
      boolean writable, Section section, int item, int child, @Nullable PendingPin lookup) {
    try {
      return make(writable, section, item, child, lookup);
    } catch (Throwable thrown) {
      Handle.unpin(section, item != 0 || lookup == null ? item : lookup.giveUp(), child);
      throw thrown;
    }
  }

  Handle make(boolean writable, Section section, int item, int child, @Nullable PendingPin lookup) {
    return writable
        ? new WritableHandle(this, section, item, child, lookup)
        : new Handle(this, section, item, child, lookup);
  }

  /** What iteration shows of a record. */
  public ReadHandle copy(ItemCopy item, long ref) {
    return new CopyHandle(this, item, ref);
  }

  /** A user's argument as one of this cache's handles. */
  public Handle own(ReadHandle argument, String name) {
    lifecycle.checkOpen();
    if (Objects.requireNonNull(argument, name + " is null") instanceof Handle handle
        && handle.handles.equals(this)) {
      return handle;
    }
    throw new IllegalArgumentException(name + " is not a handle on an item in this cache's RAM");
  }

  Optional<Instant> expiryTime(long expiry) {
    return expiry == 0 ? Optional.empty() : Optional.of(clock.toUsers(expiry));
  }
}
