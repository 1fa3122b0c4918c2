package io.spillcache;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * What the remove callback is given. It is a copy, which the callback may keep. Not for users to
 * implement: it will grow.
 */
public interface RemovedItem {
  /** Where an item's last copy was. */
  enum Tier {
    /** In RAM. */
    RAM,
    /** On flash. */
    NVM
  }

  /** The key. */
  byte[] key();

  /** The value, read-only and positioned at 0. */
  ByteBuffer memory();

  /** The chain, newest first. */
  List<ByteBuffer> chainedItems();

  /** Why the item left the cache. */
  RemoveContext context();

  /** Where its last copy was. */
  Tier tier();
}
