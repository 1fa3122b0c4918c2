package io.spillcache.internal.nvm;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One read of the log, and then its buffer, which the owner must {@link #release}. */
public abstract class FlashRead {
  /** How a read ended. */
  public enum Outcome {
    READ,
    /** The device reported an error. */
    FAILED,
    /** The device hangs, or the cache is closing. */
    ABANDONED
  }

  final long start;
  int bytes;

  /** How often it has failed before. Failing again is no news about the device. */
  int failures;

  // These belong to the queue, under its lock.
  @Nullable ReadQueue queue;
  int offset = -1;
  long startedAt;
  boolean reported;
  int place;

  /** A read of one record. */
  protected FlashRead(long ref) {
    this(Ref.readStart(ref), Ref.readBytes(ref));
  }

  FlashRead(long start, int bytes) {
    this.start = start;
    this.bytes = bytes;
  }

  /** Called once, with no lock held, on an I/O thread or on any caller's. It must not block. */
  protected abstract void finished(Outcome outcome);

  /** The record that was read for a {@link Ref}, or null if it is damaged or was overwritten. */
  public final @Nullable ItemParts item(long ref) {
    return Objects.requireNonNull(queue).parse(this, Ref.position(ref));
  }

  /** Gives the buffer back. Only after {@link Outcome#READ}, and once. */
  public final void release() {
    Objects.requireNonNull(queue).release(this);
  }
}
