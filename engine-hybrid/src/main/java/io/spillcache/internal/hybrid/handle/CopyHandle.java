package io.spillcache.internal.hybrid.handle;

import io.spillcache.ReadHandle;
import io.spillcache.internal.chronicle.ChronicleViews;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import net.openhft.chronicle.bytes.Bytes;

/** What iteration shows of an item that is only on flash: a copy, which pins nothing. */
public final class CopyHandle implements ReadHandle {
  private final Handles handles;
  private final ItemCopy copy;
  private final long ref;
  private volatile boolean closed;

  CopyHandle(Handles handles, ItemCopy copy, long ref) {
    this.handles = handles;
    this.copy = copy;
    this.ref = ref;
  }

  public boolean belongsTo(Handles cache) {
    return handles.equals(cache);
  }

  public long ref() {
    return ref;
  }

  public ItemCopy item() {
    if (closed) {
      throw new IllegalStateException("the handle is closed");
    }
    return copy;
  }

  @Override
  public boolean isReady() {
    return true;
  }

  @Override
  public boolean isPresent() {
    var unused = item();
    return true;
  }

  @Override
  public boolean wentToNvm() {
    return true;
  }

  @Override
  public ByteBuffer memory() {
    return item().value();
  }

  @Override
  public Bytes<?> bytes() {
    return ChronicleViews.of(memory(), () -> !closed);
  }

  @Override
  public byte[] key() {
    return item().key();
  }

  @Override
  public int size() {
    return memory().capacity();
  }

  @Override
  public Instant creationTime() {
    return handles.clock.toUsers(item().created);
  }

  @Override
  public Optional<Instant> expiryTime() {
    return handles.expiryTime(item().expiry);
  }

  @Override
  public List<ByteBuffer> chainedItems() {
    return item().children();
  }

  @Override
  public ReadHandle retain() {
    return new CopyHandle(handles, item(), ref);
  }

  @Override
  public CompletableFuture<ReadHandle> toSemiFuture() {
    ReadHandle moved = retain();
    close();
    return CompletableFuture.completedFuture(moved);
  }

  @Override
  public CompletableFuture<ReadHandle> toSemiFuture(Executor executor) {
    return toSemiFuture();
  }

  @Override
  public void close() {
    closed = true;
  }
}
