package io.spillcache.internal.nvm.device;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Holds the blocks of an endless log, of which only the newest part is kept.
 *
 * <p>Positions only grow, also across restarts, and may skip ahead. Positions, lengths and buffer
 * addresses are multiples of {@link #BLOCK}; buffers are direct and are used from index 0 to their
 * capacity; no transfer crosses a multiple of {@link #span()}. A block is written once, unless its
 * write failed. Reading a block that was never written or has been discarded succeeds and gives any
 * bytes. The caller bounds the transfers in flight, to a few hundred.
 *
 * <p>All methods are thread-safe, and indifferent to the caller's interrupt flag. Whatever is
 * thrown, wherever, an {@link OutOfMemoryError} at any allocation or thread start included:
 *
 * <ul>
 *   <li>A call that starts transfers either throws and has accepted none, or returns and completes
 *       each exactly once. A transfer that an {@link Error} cuts short is tried again, and does not
 *       fail for it.
 *   <li>No I/O thread ends or stops serving before {@link #close}, even if logging throws too.
 *       Closing ends them all, and needs neither heap nor a new thread.
 *   <li>{@link #read} and {@link #write} never park their caller, nor block it on a monitor or a
 *       lock, so a virtual thread may call them under a spin lock.
 *   <li>Once it has closed, nothing of the device keeps a class loader alive.
 * </ul>
 *
 * <p>The caller sees to 16 KiB of free stack.
 */
public interface Device {
  int BLOCK = 4096;

  /** Hears, once, how a transfer ended. It does not block, and may start other transfers. */
  @FunctionalInterface
  interface Completion {
    /** {@code failure} is null if every byte was transferred. */
    void done(@Nullable IOException failure);
  }

  /** Starts a read and returns at once. It completes on an I/O thread, or in {@link #help}. */
  void read(long position, ByteBuffer into, Completion completion);

  /**
   * As {@link #read}, for a platform thread that has nothing to do but wait. The device may save
   * the hand-over by waiting here, for a second at most, and completing on this thread.
   */
  default void readWaiting(long position, ByteBuffer into, Completion completion) {
    read(position, into, completion);
  }

  /**
   * As {@link #readWaiting}, for the first {@code count} entries of the arrays, which the device
   * does not keep. All are accepted or none, and the one second is for all together.
   */
  default void readAllWaiting(
      long[] positions, ByteBuffer[] into, Completion[] completions, int count) {
    SerialBatch.read(this, positions, into, completions, count);
  }

  /** Completes here a read that an I/O thread has not got round to, and tells if there was one. */
  default boolean help() {
    return false;
  }

  /**
   * Starts a write and returns at once. It completes on an I/O thread, unless the device is closed,
   * so the caller may hold a lock that the completion takes. The blocks can then be read, and most
   * of them should survive the death of the process.
   */
  void write(long position, ByteBuffer from, Completion completion);

  /** The most log that the device could ever hold. Fixed by its configuration. */
  long span();

  /**
   * How much log fits now: from a quarter of the configured size up to {@link #span()}. It varies
   * only where blocks are compressed. Cheap: it is asked for each record.
   */
  default long capacity() {
    return span();
  }

  /** Says that nothing below {@code position} is needed any more. Returns at once. */
  default void discardBefore(long position) {}

  /** Makes completed writes survive a power failure. */
  void sync() throws IOException;

  /**
   * The I/O path, for statistics: {@code io_uring}, {@code linux-aio}, {@code jdk-direct}, {@code
   * jdk}, {@code rocksdb}.
   */
  String ioPath();

  /**
   * Ends the threads and frees what the device holds. Transfers under way finish or fail, and later
   * ones fail. Waits a few seconds at most for a device that hangs.
   */
  void close();
}
