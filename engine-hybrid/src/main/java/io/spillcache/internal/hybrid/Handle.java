package io.spillcache.internal.hybrid;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.chronicle.ChronicleViews;
import io.spillcache.internal.ram.Item;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import net.openhft.chronicle.bytes.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * A pin on an item, or on a child and its parent; or a lookup that will give one; or nothing. It
 * counts as open for as long as it has a pin or may get one.
 */
class Handle implements ReadHandle {
  private static final VarHandle STATE;
  private static final int OPEN = 0;

  /** Briefly, while the handle's pin is used to take another. Closing waits for it. */
  private static final int BUSY = 1;

  private static final int CLOSED = 2;

  static {
    try {
      STATE = MethodHandles.lookup().findVarHandle(Handle.class, "state", int.class);
    } catch (ReflectiveOperationException impossible) {
      throw new LinkageError("Handle.state", impossible);
    }
  }

  final Section section;
  final int child;

  private final int item;
  private final @Nullable Lookup lookup;
  private final LeakDetector.@Nullable Watch watch;

  @SuppressWarnings("unused") // Written through STATE.
  private volatile int state;

  /** The children that {@link #chainedItems} has shown, which must outlast being popped. */
  private @Nullable Set<Integer> shownChildren;

  private @Nullable Handle companion;

  /** Takes over pins that have been counted as one open handle. */
  Handle(Section section, int item, int child, @Nullable Lookup lookup) {
    this.section = section;
    this.item = item;
    this.child = child;
    this.lookup = lookup;
    LeakDetector leaks = section.parts.leaks;
    watch = leaks == null || (item == 0 && lookup == null) ? null : leaks.watch(this, lookup);
  }

  /** A user's argument as one of this cache's handles. */
  static Handle of(Parts parts, ReadHandle argument, String name) {
    parts.lifecycle.checkOpen();
    if (Objects.requireNonNull(argument, name + " is null") instanceof Handle handle
        && handle.section.parts.equals(parts)) {
      return handle;
    }
    throw new IllegalArgumentException(name + " is not a handle on an item in this cache's RAM");
  }

  /** A handle of the same kind. */
  Handle sibling(int item, int child, @Nullable Lookup lookup) {
    return new Handle(section, item, child, lookup);
  }

  ByteBuffer view(int block) {
    return section.memory.readOnlySlice(
        Item.valueOffset(section.memory, block), Item.valueLength(section.memory, block));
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
    return lookup != null && lookup.wentToNvm;
  }

  private int itemOrZero() {
    checkOpen();
    return lookup == null ? item : lookup.await().item;
  }

  /** The item, or a child's parent. */
  final int item() {
    int found = itemOrZero();
    if (found == 0) {
      throw new IllegalStateException("the handle is empty: test isPresent() first");
    }
    return found;
  }

  final int pool() {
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
    return Item.valueLength(section.memory, block());
  }

  @Override
  public final Instant creationTime() {
    return Instant.ofEpochMilli(Item.created(section.memory, item()));
  }

  @Override
  public final Optional<Instant> expiryTime() {
    return expiryTime(Item.expiry(section.memory, item()));
  }

  static Optional<Instant> expiryTime(long expiry) {
    return expiry == 0 ? Optional.empty() : Optional.of(Instant.ofEpochMilli(expiry));
  }

  @Override
  public final List<ByteBuffer> chainedItems() {
    int parent = item();
    if (child != 0 || Item.chain(section.memory, parent) == 0) {
      return List.of();
    }
    List<ByteBuffer> chain = new ArrayList<>();
    occupy();
    section.shard.lock();
    try {
      Set<Integer> shown = shownChildren != null ? shownChildren : new HashSet<>();
      shownChildren = shown;
      for (int link = Item.chain(section.memory, parent);
          link != 0;
          link = Item.next(section.memory, link)) {
        if (!shown.contains(link)) {
          section.shard.retain(link);
          shown.add(link);
        }
        chain.add(view(link));
      }
    } finally {
      section.shard.unlock();
      vacate();
    }
    return Collections.unmodifiableList(chain);
  }

  @Override
  public Handle retain() {
    int found = itemOrZero();
    if (found == 0) {
      return sibling(0, 0, null);
    }
    Lifecycle lifecycle = section.parts.lifecycle;
    lifecycle.openHandle();
    try {
      pinAgain(found);
    } catch (RuntimeException refused) {
      lifecycle.closeHandle();
      throw refused;
    }
    return sibling(found, child, lookup);
  }

  private void pinAgain(int found) {
    occupy();
    try {
      section.shard.retain(found);
      if (child != 0) {
        section.shard.retain(child); // It has no more pins than its parent.
      }
    } finally {
      vacate();
    }
  }

  /** A pin of the engine's own, which holds even if the user closes this handle meanwhile. */
  final Handle retainPresent() {
    var unused = item();
    return retain();
  }

  /** As {@link #retainPresent}, where a child will not do. */
  final Handle retainItem() {
    if (child != 0) {
      throw new IllegalArgumentException(
          "the handle is on a chained item, but must be on its parent");
    }
    return retainPresent();
  }

  /**
   * Turns an engine's pin on a parent into a handle on a child that is pinned too, if there is one.
   */
  final WriteHandle moveToChild(int pinnedChild) {
    int parent = item();
    return pinnedChild != 0 && end()
        ? new WritableHandle(section, parent, pinnedChild, null)
        : new WritableHandle(section, 0, 0, null);
  }

  /** Closes {@code other} when this closes. */
  final void closeAlongWith(Handle other) {
    if (tryOccupy()) {
      companion = other;
      vacate();
    } else {
      other.close();
    }
  }

  @Override
  public final CompletableFuture<ReadHandle> toSemiFuture() {
    return moveToFuture(section.parts.config.executor().orElse(null));
  }

  @Override
  public final CompletableFuture<ReadHandle> toSemiFuture(Executor executor) {
    return moveToFuture(Objects.requireNonNull(executor, "executor is null"));
  }

  private CompletableFuture<ReadHandle> moveToFuture(@Nullable Executor executor) {
    if (!end()) {
      checkOpen();
    }
    Handle moved = sibling(item, child, lookup);
    moved.shownChildren = shownChildren;
    moved.companion = companion;
    if (lookup == null) {
      return CompletableFuture.completedFuture(moved);
    }
    HandleFuture<ReadHandle> future = new HandleFuture<>(moved);
    lookup.deliver(future, executor, () -> future.handOver(moved));
    return future;
  }

  @Override
  public final void close() {
    if (!end()) {
      return;
    }
    if (companion != null) {
      companion.close();
    }
    int pinned = lookup == null ? item : lookup.giveUp() ? 0 : lookup.awaitQuietly();
    if (pinned == 0) {
      return;
    }
    // Children first: their parent's pin is what keeps them in place.
    if (shownChildren != null) {
      shownChildren.forEach(section::unpinChild);
    }
    if (child != 0) {
      section.unpinChild(child);
    }
    section.closeHandleOn(pinned);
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
    while (!STATE.compareAndSet(this, OPEN, next)) {
      if (state == CLOSED) {
        return false;
      }
      LockSupport.parkNanos(1);
    }
    return true;
  }
}
