package io.spillcache.internal.hybrid.state;

import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.persist.GroupEnd;
import io.spillcache.internal.persist.Storage;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The {@linkplain KeyGroup groups} that have been ended or are listened to. Asking about a key
 * takes no lock and allocates nothing.
 */
public final class Groups {
  private static final long MULTIPLIER = 0x9e3779b97f4a7c15L;

  private final ReentrantLock lock = new ReentrantLock();
  private final Storage storage;
  private final CacheClock clock;

  /** Open addressing, at most half full. It is assigned again after each change. */
  private volatile @Nullable Group[] table = new Group[16];

  private int size;
  private volatile long ends;
  private volatile boolean listenedTo;

  public Groups(Storage storage) {
    this.storage = storage;
    clock = storage.clock();
  }

  /** Takes on the ends that an earlier run left, for a log that goes on from {@code head}. */
  public void resume(long head) throws IOException {
    for (GroupEnd end : storage.groupEnds()) {
      Group group = obtain(end.prefix());
      group.bornFrom = end.bornFrom();
      group.logFrom = Math.min(end.logFrom(), head);
      group.unswept = true;
      ends = 1;
      if (group.logFrom != end.logFrom()) {
        storage.saveGroupEnd(group.end(false));
      }
    }
  }

  /** Rises whenever a group ends, under every section's lock. */
  public long ends() {
    return ends;
  }

  /** The earliest creation time of a live item with this key, or 0 for any. */
  public long bornFrom(byte[] key) {
    Group group = ends == 0 ? null : of(key);
    return group == null ? 0 : group.bornFrom;
  }

  /** As {@link #bornFrom(byte[])}, for a key in memory. */
  public long bornFrom(Memory memory, int keyOffset, int keyLength) {
    Group group = ends == 0 ? null : of(memory, keyOffset, keyLength);
    return group == null ? 0 : group.bornFrom;
  }

  /** Whether the item in a record was ended with its group. */
  public boolean isDead(ItemParts item, long position) {
    return ends != 0
        && isDead(of(item.memory, item.keyOffset, item.keyLength), item.created, position);
  }

  /** As {@link #isDead(ItemParts, long)}. */
  public boolean isDead(byte[] key, long created, long position) {
    return ends != 0 && isDead(of(key), created, position);
  }

  private static boolean isDead(@Nullable Group group, long created, long position) {
    return group != null && (created < group.bornFrom || position < group.logFrom);
  }

  /** The position below which the records of the group with this {@link #idOf id} are dead. */
  public long logFrom(long id) {
    @Nullable Group[] groups = table;
    for (int slot = slotOf(id); ; slot++) {
      Group group = groups[slot & (groups.length - 1)];
      if (group == null || group.id == id) {
        return group == null ? 0 : group.logFrom;
      }
    }
  }

  public boolean isAnyListenedTo() {
    return listenedTo;
  }

  public KeyGroup.Listener[] listenersOf(byte[] key) {
    Group group = listenedTo ? of(key) : null;
    return group == null ? Group.NO_LISTENERS : group.listeners;
  }

  public KeyGroup.Listener[] listenersOf(Memory memory, int keyOffset, int keyLength) {
    Group group = listenedTo ? of(memory, keyOffset, keyLength) : null;
    return group == null ? Group.NO_LISTENERS : group.listeners;
  }

  public void listen(byte[] prefix, KeyGroup.Listener listener) {
    lock.lock();
    try {
      Group group = obtain(prefix);
      KeyGroup.Listener[] more = Arrays.copyOf(group.listeners, group.listeners.length + 1);
      more[more.length - 1] = listener;
      group.listeners = more;
      listenedTo = true;
    } finally {
      lock.unlock();
    }
  }

  /**
   * Ends a group's items.
   *
   * @param head gives the log's head under the log's lock
   * @throws IOException if some may be left, or would come back with a restart
   */
  public void end(byte[] prefix, LongSupplier head) throws IOException {
    lock.lock();
    try {
      Group group = obtain(prefix);
      group.unswept = true;
      storage.ram().whileAllLocked(() -> raiseFloors(group, head));
      if (group.bornFrom == CacheClock.MAX_TIME) {
        throw new IOException("the clock has read a time so late that no later one can be stored");
      }
      storage.saveGroupEnd(group.end(false));
    } finally {
      lock.unlock();
    }
  }

  /** Every item so far was created by the clock's latest time, or at the floor. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // Under the lock.
  private void raiseFloors(Group group, LongSupplier head) {
    group.bornFrom = Math.min(CacheClock.MAX_TIME, Math.max(clock.latest(), group.bornFrom) + 1);
    ends++;
    group.logFrom = Long.MAX_VALUE; // Reclaim takes no section, and must move nothing meanwhile.
    group.logFrom = head.getAsLong();
  }

  /** The ends whose dead items may still be in the cache. */
  public List<GroupEnd> unswept() {
    if (ends == 0) {
      return List.of();
    }
    lock.lock();
    try {
      return Arrays.stream(table)
          .filter(Objects::nonNull)
          .filter(group -> group.unswept)
          .map(group -> group.end(false))
          .toList();
    } finally {
      lock.unlock();
    }
  }

  /** Says that no dead item of these ends is left. */
  public void swept(List<GroupEnd> swept) {
    lock.lock();
    try {
      for (GroupEnd end : swept) {
        Group group = obtain(end.prefix());
        group.unswept &= group.bornFrom != end.bornFrom();
        // A later run needs a floor that is ahead of the clock, to put its own above it.
        if (!group.unswept && group.bornFrom <= clock.latest()) {
          storage.saveGroupEnd(group.end(true));
        }
      }
    } catch (IOException unsaved) {
      // The next run sweeps again.
    } finally {
      lock.unlock();
    }
  }

  private Group obtain(byte[] prefix) {
    Group group = of(prefix);
    if (group != null) {
      return group;
    }
    group = new Group(prefix, idOf(prefix));
    @Nullable Group[] groups = table;
    if (2 * (size + 1) > groups.length) {
      groups = new Group[2 * groups.length];
      for (Group old : table) {
        if (old != null) {
          insert(groups, old);
        }
      }
    }
    insert(groups, group);
    size++;
    table = groups;
    return group;
  }

  private static void insert(@Nullable Group[] groups, Group group) {
    int slot = slotOf(group.id);
    while (groups[slot & (groups.length - 1)] != null) {
      slot++;
    }
    groups[slot & (groups.length - 1)] = group;
  }

  private @Nullable Group of(byte[] key) {
    long id = idOf(key);
    if (id == 0) {
      return null;
    }
    @Nullable Group[] groups = table;
    for (int slot = slotOf(id); ; slot++) {
      Group group = groups[slot & (groups.length - 1)];
      if (group == null
          || (group.id == id
              && key[1] == group.prefix[1]
              && Arrays.equals(
                  key, 0, group.prefix.length, group.prefix, 0, group.prefix.length))) {
        return group;
      }
    }
  }

  private @Nullable Group of(Memory memory, int keyOffset, int keyLength) {
    long id = idOf(memory, keyOffset, keyLength);
    if (id == 0) {
      return null;
    }
    @Nullable Group[] groups = table;
    for (int slot = slotOf(id); ; slot++) {
      Group group = groups[slot & (groups.length - 1)];
      if (group == null
          || (group.id == id
              && keyLength >= group.prefix.length
              && memory.matches(keyOffset, group.prefix))) {
        return group;
      }
    }
  }

  private static int slotOf(long id) {
    return (int) (id >>> 36);
  }

  private static long idOf(byte[] key) {
    int length = key.length < 2 ? 0 : prefixLength(key[0], key[1], key.length);
    long id = 0;
    for (int i = 0; i < length; i++) {
      id = mix(id, key[i]);
    }
    return id;
  }

  /** A hash of the prefix of a key's group, or 0 if the key is in none. */
  public static long idOf(Memory memory, int keyOffset, int keyLength) {
    int length =
        keyLength < 2
            ? 0
            : prefixLength(memory.getByte(keyOffset), memory.getByte(keyOffset + 1), keyLength);
    long id = 0;
    for (int i = 0; i < length; i++) {
      id = mix(id, memory.getByte(keyOffset + i));
    }
    return id;
  }

  private static int prefixLength(byte mark, byte nameLength, int keyLength) {
    int length = 2 + Byte.toUnsignedInt(nameLength);
    return mark == KeyGroup.MARK && length <= keyLength ? length : 0;
  }

  /** Never 0. */
  private static long mix(long id, byte next) {
    return (id + next) * MULTIPLIER | 1;
  }
}
