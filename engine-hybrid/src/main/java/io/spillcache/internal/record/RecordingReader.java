package io.spillcache.internal.record;

import java.io.IOException;
import java.io.InputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/** Reads a recording up to its last whole block. */
public final class RecordingReader {
  private final InputStream in;
  private final ByteBuffer block = ByteBuffer.allocate(RecordingLayout.MAX_BLOCK_BYTES);
  private final Subject subject;
  private Totals totals = Totals.NONE;
  private long dropped;
  private Ending ending = Ending.OPEN;
  private boolean ended;
  private long time;

  /** Reads the file's start, or throws if that is not whole. */
  public RecordingReader(InputStream in) throws IOException {
    this.in = in;
    if (!isRecording(in.readNBytes(RecordingLayout.START_BYTES))) {
      throw new IOException("this is not a recording of a cache");
    }
    if (!readBlock()) {
      throw new IOException("the recording's start is truncated or damaged");
    }
    if (block.get() != RecordingLayout.VERSION) {
      throw new IOException("the recording is from a later release of Spillcache");
    }
    try {
      subject = RecordingLayout.subject(block);
    } catch (IllegalArgumentException | BufferUnderflowException e) {
      throw new IOException("the recording's start is damaged", e);
    }
  }

  /** Whether a file that starts with these bytes is a recording. */
  public static boolean isRecording(byte[] start) {
    return RecordingLayout.hasMagic(start);
  }

  /** Fills {@code event} with the next, or returns false at the end. */
  public boolean next(Event event) throws IOException {
    try {
      while (!ended && !block.hasRemaining()) {
        ended = !nextEvents();
      }
      if (!ended) {
        RecordingLayout.event(block, event, time);
        time = event.time;
      }
    } catch (IllegalArgumentException | BufferUnderflowException e) {
      ending = Ending.DAMAGED;
      ended = true;
    }
    return !ended;
  }

  private boolean nextEvents() throws IOException {
    if (ending != Ending.OPEN) {
      if (in.read() >= 0) {
        throw new IOException("more follows the recording's end: name each file by itself");
      }
      return false;
    }
    if (!readBlock()) {
      return false;
    }
    int stated = block.get();
    RecordingLayout.require(stated >= 0 && stated < RecordingLayout.ENDINGS.size());
    ending = RecordingLayout.ENDINGS.get(stated);
    long reads = RecordingLayout.count(block);
    long hits = RecordingLayout.count(block);
    totals = new Totals(reads, Math.min(reads, hits), RecordingLayout.count(block));
    dropped = RecordingLayout.count(block);
    time = 0;
    return true;
  }

  /** Returns false if the next block is missing, cut off or damaged. */
  private boolean readBlock() throws IOException {
    int frame = RecordingLayout.FRAME_BYTES;
    if (in.readNBytes(block.clear().array(), 0, frame) < frame) {
      return false;
    }
    int length = block.getInt();
    boolean possible = length > 0 && length <= block.capacity() - frame;
    if (possible && in.readNBytes(block.array(), frame, length) < length) {
      return false;
    }
    if (!possible || block.getInt() != RecordingLayout.checksum(block.array(), frame + length)) {
      ending = Ending.DAMAGED;
      return false;
    }
    block.limit(frame + length);
    return true;
  }

  public Subject subject() {
    return subject;
  }

  /** The cache's counts from the start to the end of the latest block. */
  public Totals totals() {
    return totals;
  }

  /** The events so far that the recorder had no room for. */
  public long dropped() {
    return dropped;
  }

  /** Why the events ended, once they have. */
  public Ending ending() {
    return ending;
  }
}
