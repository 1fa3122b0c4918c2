package io.spillcache.internal.hybrid.callback;

import io.spillcache.RemoveContext;
import io.spillcache.RemovedItem;
import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.core.Underway;
import io.spillcache.internal.ram.End;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One item that has ended, for the remove callback and the listeners of its group. */
public final class Notice implements RemovedItem {
  /** Notices in order. Adding and taking allocate nothing. Not thread-safe. */
  public static final class Line {
    private @Nullable Notice first;
    private @Nullable Notice last;

    /** Adds a notice, and those that {@link #takeAll} has left linked behind it. */
    public void add(Notice notices) {
      if (last == null) {
        first = notices;
      } else {
        last.next = notices;
      }
      Notice end = notices;
      while (end.next != null) {
        end = end.next;
      }
      last = end;
    }

    /** Empties the line, and returns its first notice with the others behind it. */
    public @Nullable Notice takeAll() {
      Notice all = first;
      if (all != null) {
        first = null;
        last = null;
      }
      return all;
    }

    @Nullable Notice take() {
      Notice taken = first;
      if (taken != null) {
        first = taken.next;
        last = first == null ? null : last;
        taken.next = null;
      }
      return taken;
    }
  }

  private final ItemCopy item;
  private final End end;
  private final Tier tier;
  final KeyGroup.Listener[] listeners;
  @Nullable Notice next;
  Underway.@Nullable Batch batch;

  Notice(ItemCopy item, End end, Tier tier, KeyGroup.Listener[] listeners) {
    this.item = item;
    this.end = end;
    this.tier = tier;
    this.listeners = listeners;
  }

  @Override
  public byte[] key() {
    return item.key();
  }

  @Override
  public ByteBuffer memory() {
    return item.value();
  }

  @Override
  public List<ByteBuffer> chainedItems() {
    return item.children();
  }

  @Override
  public RemoveContext context() {
    return switch (end) {
      case EVICTED -> RemoveContext.EVICTION;
      case EXPIRED -> RemoveContext.EXPIRY;
      case REMOVED, REPLACED, NONE -> RemoveContext.REMOVAL;
    };
  }

  @Override
  public Tier tier() {
    return tier;
  }

  void tell(KeyGroup.Listener listener) {
    KeyGroup.Cause cause =
        switch (end) {
          case EVICTED -> KeyGroup.Cause.EVICTED;
          case EXPIRED -> KeyGroup.Cause.EXPIRED;
          case REPLACED -> KeyGroup.Cause.REPLACED;
          case REMOVED, NONE -> KeyGroup.Cause.REMOVED;
        };
    listener.ended(item.key(), item.valueBytes(), cause);
  }

  /** Roughly the heap that this takes. */
  public long bytes() {
    return item.bytes();
  }

  @Override
  public String toString() {
    return "RemovedItem[" + context() + " from " + tier + "]";
  }
}
