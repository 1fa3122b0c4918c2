package io.spillcache.internal.hybrid.write;

import io.spillcache.WriteHandle;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.hybrid.callback.Pace;
import io.spillcache.internal.hybrid.handle.Handle;
import io.spillcache.internal.hybrid.handle.Handles;
import io.spillcache.internal.hybrid.handle.WritableHandle;
import io.spillcache.internal.hybrid.read.Fills;
import io.spillcache.internal.hybrid.read.Probed;
import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Lifecycle;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.ram.Item;
import io.spillcache.internal.ram.Room;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Publishing an item that the user has allocated and filled. */
public final class Inserts {
  private final Sections sections;
  private final RoomMaker rooms;
  private final Publisher publisher;
  private final Handles handles;
  private final Fills fills;
  private final Pace pace;
  private final Lifecycle lifecycle;
  private final CacheClock clock;

  public Inserts(
      Sections sections,
      Sections.Shared cache,
      RoomMaker rooms,
      Publisher publisher,
      Handles handles,
      Fills fills,
      Pace pace) {
    this.sections = sections;
    this.rooms = rooms;
    this.publisher = publisher;
    this.handles = handles;
    this.fills = fills;
    this.pace = pace;
    lifecycle = cache.lifecycle();
    clock = cache.clock();
  }

  public WriteHandle insertOrReplace(WriteHandle handle) {
    Handle argument = handles.own(handle, "item");
    try (Handle held = argument.retainItem()) {
      Insert insert = new Insert(held);
      lifecycle.openHandle();
      try {
        insert.run(insert::replacing);
      } finally {
        if (insert.replaced == 0) {
          lifecycle.closeHandle();
        }
      }
      WritableHandle result = handles.writing(held.section, insert.replaced);
      argument.closeAlongWith(result);
      pace.keep(insert.key.length + held.size());
      return result;
    }
  }

  /**
   * The index holds no keys, so only a read tells whether a flash entry is this key's, and alive.
   */
  public boolean insert(WriteHandle handle) {
    try (Handle held = handles.own(handle, "item").retainItem()) {
      Insert insert = new Insert(held);
      for (insert.run(insert::unlessTaken);
          insert.verdict == Verdict.MUST_PROBE;
          insert.run(insert::unlessTaken)) {
        insert.probed = fills.probe(insert.hash);
        ItemCopy there = insert.probed.item();
        if (there != null && Arrays.equals(there.sharedKey(), insert.key)) {
          return false;
        }
      }
      pace.keep(insert.key.length + held.size());
      return insert.verdict == Verdict.INSERTED;
    }
  }

  private enum Verdict {
    INSERTED,
    TAKEN,
    MUST_PROBE
  }

  /** One call, and what its steps have found. */
  private final class Insert {
    final Section section;
    final int item;
    final byte[] key;
    final long hash;
    Verdict verdict = Verdict.INSERTED;
    @Nullable Probed probed;

    /** The item that was replaced, with a pin, or 0. */
    int replaced;

    Insert(Handle held) {
      section = held.section;
      item = held.item();
      key = held.key();
      hash = sections.hash(key);
    }

    void run(RoomMaker.Step step) {
      var unused = clock.millis();
      try {
        rooms.make(section, Item.pool(section.memory, item), true, step);
      } catch (Throwable thrown) {
        int pinned = replaced;
        if (pinned != 0) {
          section.closeHandleOn(pinned);
        }
        throw thrown;
      }
    }

    Room replacing() {
      checkNotInserted();
      int old = section.findLive(hash, key);
      if (old == 0) {
        return publisher.link(section, item, hash, key, false);
      }
      section.shard.retain(old);
      replaced = old;
      publisher.replace(section, old, item, hash, key);
      return Room.MADE;
    }

    Room unlessTaken() {
      checkNotInserted();
      if (section.findLive(hash, key) != 0) {
        verdict = Verdict.TAKEN;
        return Room.MADE;
      }
      long entry = section.findOnFlash(hash);
      if (entry != 0 && (probed == null || !Ref.same(probed.ref(), entry))) {
        verdict = Verdict.MUST_PROBE;
        return Room.MADE;
      }
      verdict = Verdict.INSERTED;
      // Another key's entry may stay; one that could not be read might be this key's.
      return publisher.link(
          section, item, hash, key, entry == 0 || Objects.requireNonNull(probed).item() != null);
    }

    private void checkNotInserted() {
      if (Item.wasInserted(section.memory, item)) {
        throw new IllegalStateException(
            "the item was inserted before, but may be inserted only once: allocate another");
      }
    }
  }
}
