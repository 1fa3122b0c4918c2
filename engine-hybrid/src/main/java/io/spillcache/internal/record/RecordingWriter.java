package io.spillcache.internal.record;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** Gathers events into blocks, and writes each in one piece. For one thread. */
public final class RecordingWriter {
  /** The smallest size limit. */
  public static final long MIN_BYTES = 4096;

  private final OutputStream out;
  private final ByteBuffer block = ByteBuffer.allocate(RecordingLayout.MAX_BLOCK_BYTES);
  private long room;
  private long latest;

  /** Writes the file's start. {@code maxBytes} is at least {@link #MIN_BYTES}. */
  public RecordingWriter(OutputStream out, Subject subject, long maxBytes) throws IOException {
    this.out = out;
    // Room is always left for an empty last block.
    room = maxBytes - RecordingLayout.START_BYTES - RecordingLayout.EVENTS_OFFSET;
    out.write(
        ByteBuffer.allocate(RecordingLayout.START_BYTES)
            .putLong(RecordingLayout.MAGIC)
            .putLong(ProcessHandle.current().pid())
            .array());
    RecordingLayout.putSubject(block.position(RecordingLayout.FRAME_BYTES), subject);
    emit();
  }

  /** Whether the block takes another event. */
  public boolean hasRoom() {
    return block.position() + RecordingLayout.MAX_EVENT_BYTES <= Math.min(room, block.capacity());
  }

  boolean isEmpty() {
    return block.position() == RecordingLayout.EVENTS_OFFSET;
  }

  /** Adds an event to the block. One that is earlier than the last takes the last one's time. */
  public void add(Event event) {
    event.time = Math.max(latest, event.time);
    RecordingLayout.putEvent(block, event, isEmpty() ? 0 : latest);
    latest = event.time;
  }

  /** Writes the block, with the counts so far. Any ending but {@code OPEN} makes it the last. */
  public void write(Totals totals, long dropped, Ending ending) throws IOException {
    block
        .duplicate()
        .position(RecordingLayout.FRAME_BYTES)
        .put((byte) RecordingLayout.ENDINGS.indexOf(ending))
        .putLong(totals.reads())
        .putLong(totals.hits())
        .putLong(totals.writes())
        .putLong(dropped);
    emit();
  }

  private void emit() throws IOException {
    RecordingLayout.seal(block.array(), block.position());
    out.write(block.array(), 0, block.position());
    room -= block.position();
    block.position(RecordingLayout.EVENTS_OFFSET);
  }
}
