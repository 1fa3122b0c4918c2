package io.spillcache.internal.hybrid.write;

import io.spillcache.internal.hybrid.section.RoomMaker;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.ram.Room;

/** The allocation of a zeroed, pinned item or child for a user. */
final class NewBlock implements RoomMaker.Step {
  /** The block, or 0. */
  int block;

  private final Section section;
  private final RoomMaker.Step allocation;

  NewBlock(Section section, RoomMaker.Step allocation) {
    this.section = section;
    this.allocation = allocation;
  }

  void make(RoomMaker rooms, int pool) {
    if (rooms.allocate(section, pool, this)) {
      section.values.zero(block);
    }
  }

  @Override
  public Room attempt() {
    Room room = allocation.attempt();
    if (room == Room.MADE) {
      section.shard.pinNew(section.shard.allocated());
      block = section.shard.allocated();
    }
    return room;
  }
}
