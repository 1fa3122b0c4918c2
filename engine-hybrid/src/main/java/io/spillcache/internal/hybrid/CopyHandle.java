package io.spillcache.internal.hybrid;

import io.spillcache.ReadHandle;
import io.spillcache.internal.chronicle.ChronicleViews;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import net.openhft.chronicle.bytes.Bytes;

/** What iteration shows of an item that is only on flash: a copy, which pins nothing. */
final class CopyHandle implements ReadHandle {
  private final Parts parts;
  private final ItemCopy copy;
  private final long ref;
  private volatile boolean closed;

  CopyHandle(Parts parts, ItemCopy copy, long ref) {
    this.parts = parts;
    this.copy = copy;
    this.ref = ref;
  }

  boolean belongsTo(Parts cache) {
    return parts.equals(cache);
  }

  long ref() {
    return ref;
  }

  ItemCopy item() {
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
    return Instant.ofEpochMilli(item().created);
  }

  @Override
  public Optional<Instant> expiryTime() {
    return Handle.expiryTime(item().expiry);
  }

  @Override
  public List<ByteBuffer> chainedItems() {
    return item().children();
  }

  @Override
  public ReadHandle retain() {
    return new CopyHandle(parts, item(), ref);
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
