package io.spillcache.internal.persist;

import io.spillcache.internal.core.Runs;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A running cache's record of its ended groups. Writes go to the system's page cache alone: that
 * outlasts a kill, and a crash of the machine leaves no item that they could be about.
 */
final class GroupFile implements Closeable {
  static final String DAMAGED = "its record of invalidated object caches is missing or damaged";

  private record Entry(long offset, GroupEnd end) {}

  private final MetadataStore store;
  private final Runs runs;
  private final RandomAccessFile file;
  private final Map<ByteBuffer, Entry> entries = new LinkedHashMap<>();
  private long length = GroupLayout.HEADER_BYTES;

  /** Replaces the directory's file with one of these ends, which is good for both runs. */
  GroupFile(MetadataStore store, List<GroupEnd> ends, Runs runs) throws IOException {
    this.store = store;
    this.runs = runs.settled();
    store.replaceUnsynced(store.groupsFile, encode(ends, runs));
    for (GroupEnd end : ends) {
      entries.put(ByteBuffer.wrap(end.prefix()), new Entry(length, end));
      length += GroupLayout.entry(end).length;
    }
    file = new RandomAccessFile(store.groupsFile.toFile(), "rw");
  }

  /** The ends of a stored cache that are not swept, or null if they cannot be vouched for. */
  static @Nullable List<GroupEnd> read(MetadataStore store, Metadata stored) throws IOException {
    if (stored.version() == 1) {
      return List.of();
    }
    List<GroupEnd> all = GroupLayout.decode(store.readWhole(store.groupsFile), stored.runId());
    if (all == null) {
      return null;
    }
    List<GroupEnd> ends = unswept(all);
    Metadata.Saved saved = stored.saved();
    return saved == null || saved.groupsChecksum() == checksum(ends) ? ends : null;
  }

  /** Disowns the run before, once the metadata names this one. */
  synchronized void settle() throws IOException {
    write(0, GroupLayout.header(runs, entries.size()));
  }

  synchronized void put(GroupEnd end) throws IOException {
    GroupEnd own = new GroupEnd(end.prefix().clone(), end.bornFrom(), end.logFrom(), end.swept());
    ByteBuffer key = ByteBuffer.wrap(own.prefix());
    byte[] bytes = GroupLayout.entry(own);
    Entry earlier = entries.get(key);
    long offset = earlier == null ? length : earlier.offset;
    write(offset, bytes);
    if (earlier == null) {
      write(0, GroupLayout.header(runs, entries.size() + 1));
    }
    entries.put(key, new Entry(offset, own));
    length = Math.max(length, offset + bytes.length);
  }

  private void write(long offset, byte[] bytes) throws IOException {
    file.seek(offset);
    file.write(bytes);
  }

  /** Writes the file anew and for good, takes no more ends, and returns what the metadata needs. */
  synchronized int save() throws IOException {
    file.close();
    List<GroupEnd> ends = unswept(entries.values().stream().map(Entry::end).toList());
    store.replace(store.groupsFile, encode(ends, runs));
    return checksum(ends);
  }

  private static List<GroupEnd> unswept(List<GroupEnd> ends) {
    return ends.stream().filter(end -> !end.swept()).toList();
  }

  private static int checksum(List<GroupEnd> ends) {
    return ends.stream().mapToInt(GroupLayout::checksum).sum();
  }

  private static List<ByteBuffer> encode(List<GroupEnd> ends, Runs runs) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.writeBytes(GroupLayout.header(runs, ends.size()));
    ends.forEach(end -> bytes.writeBytes(GroupLayout.entry(end)));
    return List.of(ByteBuffer.wrap(bytes.toByteArray()));
  }

  @Override
  public synchronized void close() throws IOException {
    file.close();
  }
}
