package io.spillcache.internal.nvm.device;

import java.io.EOFException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One read or write under way. It keeps its buffer reachable, and belongs to one thread at once.
 */
final class Transfer extends Link<Transfer> {
  @SuppressWarnings("StaticAssignmentOfThrowable") // It is needed when nothing can be made.
  static final IOException CLOSED = new SharedFailure("The flash device is closed");

  final boolean write;
  final long position;
  final ByteBuffer buffer;

  /** Null once it has run. */
  private Device.@Nullable Completion completion;

  /** The bytes that have been moved so far. */
  int moved;

  /** The buffer's address. Set on the native paths only. */
  long address;

  /** How often the kernel has asked to try again. */
  int retries;

  Transfer(boolean write, long position, ByteBuffer buffer, Device.Completion completion) {
    check(position, buffer, completion);
    this.write = write;
    this.position = position;
    this.buffer = buffer;
    this.completion = completion;
  }

  static void check(long position, ByteBuffer buffer, Device.Completion completion) {
    Objects.requireNonNull(completion);
    if (position < 0 || (position | buffer.capacity()) % Device.BLOCK != 0 || !buffer.isDirect()) {
      throw new IllegalArgumentException(
          "A transfer needs a direct buffer and whole blocks, not " + buffer + " at " + position);
    }
  }

  /** One aligned block to read into, to try an I/O path before relying on it. */
  static ByteBuffer probeBuffer() {
    return ByteBuffer.allocateDirect(2 * Device.BLOCK - 1).alignedSlice(Device.BLOCK);
  }

  int remaining() {
    return buffer.capacity() - moved;
  }

  /** A private view of the part that is still to move, whatever the owner's position and limit. */
  ByteBuffer rest() {
    return buffer.duplicate().clear().position(moved);
  }

  /**
   * Takes note of a system call that moved {@code bytes}, and says whether the transfer is whole.
   * After a short one it goes on from the last whole block, since direct I/O can start nowhere
   * else.
   *
   * @throws EOFException if not even a block was moved
   */
  boolean advance(int bytes) throws EOFException {
    if (bytes < Math.min(Device.BLOCK, remaining())) {
      throw new EOFException(
          this + " stopped after " + moved + " bytes: the file is too short, or the disk is full");
    }
    moved += bytes & -Device.BLOCK;
    return remaining() == 0;
  }

  boolean isComplete() {
    return completion == null;
  }

  /** Runs the completion, the first time only. Never throws. */
  void complete(@Nullable IOException failure) {
    Device.Completion once = completion;
    if (once != null) {
      completion = null;
      tell(once, failure);
    }
  }

  /** Runs a completion. A fault in it must not reach the thread, which others depend on. */
  static void tell(Device.Completion completion, @Nullable IOException failure) {
    try {
      completion.done(failure);
    } catch (Throwable fault) {
      try {
        System.getLogger("io.spillcache").log(Level.ERROR, "A flash completion failed", fault);
      } catch (Throwable ignored) {
        // There is no other way to tell.
      }
    }
  }

  @Override
  public String toString() {
    return (write ? "The write of " : "The read of ") + buffer.capacity() + " bytes at " + position;
  }
}
