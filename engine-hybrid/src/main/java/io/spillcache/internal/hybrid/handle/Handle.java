package io.spillcache.internal.hybrid.handle;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.chronicle.ChronicleViews;
import io.spillcache.internal.core.Backoff;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.ram.Chains;
import io.spillcache.internal.ram.Item;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import net.openhft.chronicle.bytes.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * A pin on an item, or on a child and its parent; or a lookup that will give one; or nothing. It
 * counts as open for as long as it has a pin or may get one.
 */
public class Handle implements ReadHandle {
  private static final VarHandle STATE;
  private static final int OPEN = 0;

  /** Briefly, while the handle's pin is used to take another. Closing waits for it. */
  private static final int BUSY = 1;

  private static final int CLOSED = 2;
  private static final int[] NO_CHILDREN = {};

  static {
    try {
      STATE = MethodHandles.lookup().findVarHandle(Handle.class, "state", int.class);
    } catch (ReflectiveOperationException impossible) {
      throw new LinkageError("Handle.state", impossible);
    }
  }

  public final Section section;
  public final int child;
  final Handles handles;
  private final int item;
  private final @Nullable PendingPin lookup;
  private final LeakDetector.@Nullable Watch watch;

  @SuppressWarnings("unused") // Written through STATE.
  private volatile int state;

  /** The children that {@link #chainedItems} has shown, which must outlast being popped. Sorted. */
  private int[] shownChildren = NO_CHILDREN;

  private @Nullable Handle companion;

  /** Takes over pins that have been counted as one open handle. */
  Handle(Handles handles, Section section, int item, int child, @Nullable PendingPin lookup) {
    this.handles = handles;
    this.section = section;
    this.item = item;
    this.child = child;
    this.lookup = lookup;
    LeakDetector leaks = handles.leaks;
    watch = leaks == null || (item == 0 && lookup == null) ? null : leaks.watch(this, lookup);
  }

  boolean isWritable() {
    return false;
  }

  private ByteBuffer view(int block) {
    return isWritable() ? section.values.view(block) : section.values.readOnlyView(block);
  }

  @Override
  public final boolean isReady() {
    return lookup == null || lookup.isDone();
  }

  @Override
  public final boolean isPresent() {
    return itemOrZero() != 0;
  }

  @Override
  public final boolean wentToNvm() {
    return lookup != null && lookup.wentToNvm();
  }

  private int itemOrZero() {
    checkOpen();
    if (lookup == null) {
      return item;
    }
    lookup.await();
    return lookup.item();
  }

  /** The item, or a child's parent. */
  public final int item() {
    int found = itemOrZero();
    if (found == 0) {
      throw new IllegalStateException("the handle is empty: test isPresent() first");
    }
    return found;
  }

  public final int pool() {
    return Item.pool(section.memory, item());
  }

  private int block() {
    int found = item();
    return child != 0 ? child : found;
  }

  private void checkOpen() {
    if (state == CLOSED) {
      throw new IllegalStateException("the handle is closed");
    }
  }

  @Override
  public ByteBuffer memory() {
    return view(block());
  }

  @Override
  public Bytes<?> bytes() {
    return ChronicleViews.of(memory(), () -> state != CLOSED);
  }

  @Override
  public final byte[] key() {
    return Item.key(section.memory, item());
  }

  @Override
  public final int size() {
    return section.values.length(block());
  }

  @Override
  public final Instant creationTime() {
    return handles.clock.toUsers(Item.created(section.memory, item()));
  }

  @Override
  public final Optional<Instant> expiryTime() {
    return handles.expiryTime(Item.expiry(section.memory, item()));
  }

  @Override
  public final List<ByteBuffer> chainedItems() {
    int parent = item();
    if (child != 0 || Item.chain(section.memory, parent) == 0) {
      return List.of();
    }
    return Arrays.stream(pinChildren(parent)).mapToObj(this::view).toList();
  }

  private int[] pinChildren(int parent) {
    Headroom.toBegin();
    occupy();
    try {
      section.enterEvenIfClosed();
      try {
        int[] chain = Chains.children(section.memory, parent);
        int[] before = shownChildren;
        int[] shown = Arrays.copyOf(before, before.length + chain.length);
        int count = before.length;
        for (int link : chain) {
          if (Arrays.binarySearch(before, link) < 0) {
            shown[count++] = link;
          }
        }
        shown = Arrays.copyOf(shown, count);
        Arrays.sort(shown);
        // Only now that nothing more is allocated. A child has no more pins than its parent.
        for (int link : chain) {
          if (Arrays.binarySearch(before, link) < 0) {
            section.shard.retain(link);
          }
        }
        shownChildren = shown;
        return chain;
      } finally {
        section.leave();
      }
    } finally {
      vacate();
    }
  }

  @Override
  public Handle retain() {
    Headroom.toBegin();
    int found = itemOrZero();
    if (found == 0) {
      return handles.make(isWritable(), section, 0, 0, null);
    }
    handles.lifecycle.openHandle();
    try {
      pinAgain(found);
    } catch (Throwable refused) {
      handles.lifecycle.closeHandle();
      throw refused;
    }
    return handles.adopt(isWritable(), section, found, child, lookup);
  }

  private void pinAgain(int found) {
    occupy();
    try {
      section.shard.retain(found);
      if (child != 0) {
        section.shard.retain(child);
      }
    } finally {
      vacate();
    }
  }

  /** A pin of the engine's own, which holds even if the user closes this handle meanwhile. */
  public final Handle retainPresent() {
    var unused = item();
    return retain();
  }

  /** As {@link #retainPresent}, where a child will not do. */
  public final Handle retainItem() {
    if (child != 0) {
      throw new IllegalArgumentException(
          "the handle is on a chained item, but must be on its parent");
    }
    return retainPresent();
  }

  /**
   * Turns an engine's pin on a parent into a handle on a child that is pinned too, if there is one.
   */
  public final WriteHandle moveToChild(int pinnedChild) {
    int parent = item();
    return pinnedChild != 0 && end()
        ? (WriteHandle) handles.adopt(true, section, parent, pinnedChild, null)
        : handles.writing(section, 0);
  }

  /** Closes {@code other} when this closes. */
  public final void closeAlongWith(Handle other) {
    if (tryOccupy()) {
      companion = other;
      vacate();
    } else {
      other.close();
    }
  }

  @Override
  public final CompletableFuture<ReadHandle> toSemiFuture() {
    return moveToFuture(handles.executor);
  }

  @Override
  public final CompletableFuture<ReadHandle> toSemiFuture(Executor executor) {
    return moveToFuture(Objects.requireNonNull(executor, "executor is null"));
  }

  private CompletableFuture<ReadHandle> moveToFuture(@Nullable Executor executor) {
    Headroom.toBegin();
    if (!end()) {
      checkOpen();
    }
    Handle owner = this;
    try {
      Handle moved = handles.make(isWritable(), section, item, child, lookup);
      moved.shownChildren = shownChildren;
      moved.companion = companion;
      owner = moved;
      HandleFuture<ReadHandle> future = new HandleFuture<>(moved);
      if (lookup == null) {
        future.handOver(moved);
      } else {
        Delivery.arrange(lookup, future, executor, () -> future.handOver(moved));
      }
      return future;
    } catch (Throwable thrown) {
      if (owner.equals(this) || owner.end()) {
        owner.release();
      }
      throw thrown;
    }
  }

  @Override
  public final void close() {
    Headroom.toFinish();
    if (end()) {
      release();
    }
  }

  private void release() {
    try {
      if (companion != null && companion.end()) {
        companion.release();
      }
      // Children first: their parent's pin is what keeps them in place.
      for (int shown : shownChildren) {
        section.unpinChild(shown);
      }
    } finally {
      unpin(section, item != 0 || lookup == null ? item : lookup.giveUp(), child);
    }
  }

  static void unpin(Section section, int item, int child) {
    try {
      if (child != 0) {
        section.unpinChild(child);
      }
    } finally {
      if (item != 0) {
        section.closeHandleOn(item);
      }
    }
  }

  /** Marks the handle closed, and tells whether this call did. Its pins are then the caller's. */
  private boolean end() {
    if (!leaveOpen(CLOSED)) {
      return false;
    }
    if (watch != null) {
      watch.dismiss();
    }
    return true;
  }

  private void occupy() {
    if (!tryOccupy()) {
      checkOpen();
    }
  }

  private boolean tryOccupy() {
    return leaveOpen(BUSY);
  }

  private void vacate() {
    STATE.setRelease(this, OPEN);
  }

  private boolean leaveOpen(int next) {
    for (int round = 0; !STATE.compareAndSet(this, OPEN, next); round++) {
      if (state == CLOSED) {
        return false;
      }
      Backoff.pause(round);
    }
    return true;
  }
}
