package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Duty;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One read of the log, and then its buffer, which the owner must {@link #release}. When it has its
 * {@link #outcome} it is run as a duty: with no lock held, on an I/O thread or on any caller's.
 */
public abstract class FlashRead extends Duty implements Device.Completion {
  /** How a read ended. */
  public enum Outcome {
    READ,
    /** The device reported an error. */
    FAILED,
    /** The device hangs, or the cache is closing. */
    ABANDONED,
    /** Starting it threw {@link #thrown}, which says nothing about the device. */
    THROWN
  }

  private static final int WINDOW_BYTES = 256 << 10;
  private static final int MAX_GAP_BYTES = 32 << 10;

  long start;
  int bytes;

  /** How often it has failed before. Failing again is no news about the device. */
  int failures;

  // These belong to the queue.
  @Nullable ReadQueue queue;
  @Nullable FlashRead nextInLine;

  /** The reads that get their bytes from this one's transfer, or the next of those. */
  @Nullable FlashRead nextSharer;

  @Nullable Throwable thrown;
  volatile @Nullable Outcome outcome;
  int offset = -1;
  int onDevice;
  long startedAt;

  /** The ticks for which the device has had it, or -1 before that. */
  volatile int ticks = -1;

  boolean reported;
  int place;

  /** A read of one record, or with {@link #extendTo} of several. */
  protected FlashRead(Recovery recovery, long ref) {
    super(recovery);
    start = Ref.readStart(ref);
    bytes = Ref.readBytes(ref);
  }

  /** Takes in a later record, if that lies near enough to share the read. Before it is started. */
  protected final boolean extendTo(long ref, long span) {
    long reach = Ref.readStart(ref) + Ref.readBytes(ref) - start;
    boolean near =
        Ref.readStart(ref) <= start + bytes + MAX_GAP_BYTES
            && reach <= Math.max(bytes, WINDOW_BYTES)
            && Ref.position(ref) / span == start / span;
    if (near) {
      bytes = Math.max(bytes, (int) reach);
    }
    return near;
  }

  final long end() {
    return start + bytes;
  }

  /** How many bytes it reads. */
  public final int length() {
    return bytes;
  }

  /** Null until the read has ended. */
  protected final @Nullable Outcome outcome() {
    return outcome;
  }

  protected final Throwable thrown() {
    return Objects.requireNonNull(thrown);
  }

  @Override
  public final void done(@Nullable IOException failure) {
    Objects.requireNonNull(queue).answered(this, failure);
  }

  /** The record that was read for a {@link Ref}, or null if it is damaged or was overwritten. */
  public final @Nullable ItemParts item(long ref) {
    return Objects.requireNonNull(queue).parse(this, Ref.position(ref));
  }

  /** Gives the buffer back, if the read was successful and still has it. */
  public final void release() {
    if (outcome == Outcome.READ && offset >= 0) {
      Objects.requireNonNull(queue).release(this);
    }
  }
}
