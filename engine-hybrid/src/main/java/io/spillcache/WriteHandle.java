package io.spillcache;

import java.nio.ByteBuffer;
import java.time.Duration;
import net.openhft.chronicle.bytes.Bytes;

/**
 * A handle through which an item may be changed in place. While it is open the item has no flash
 * copy. Users synchronise writes with the item's other readers and writers themselves.
 *
 * <p>Not for users to implement: it will grow.
 */
public interface WriteHandle extends ReadHandle {
  /**
   * The value, not copied: a new writable, big-endian buffer positioned at 0. Writing to it after
   * the handle is closed damages whatever takes the item's place.
   */
  @Override
  ByteBuffer memory();

  /** As {@link ReadHandle#bytes()}, and writable. */
  @Override
  Bytes<?> bytes();

  /** Makes the item expire {@code ttl} from now, in both tiers. */
  void setTtl(Duration ttl);

  @Override
  WriteHandle retain();
}
