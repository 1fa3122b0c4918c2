package io.spillcache.internal.nvm.device;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.LockSupport;

/** A batch of reads, all or none, on a device that accepts them one at a time. */
final class SerialBatch {
  private static final long PATIENCE_NANOS = 1_000_000_000;
  private static final long PAUSE_NANOS = 1_000_000;

  /** Made ahead, since it is needed when nothing can be made. */
  @SuppressWarnings("StaticAssignmentOfThrowable")
  private static final IOException NOT_ACCEPTED =
      new SharedFailure("The flash device did not accept the rest of a batch");

  private SerialBatch() {}

  static void read(
      Device device,
      long[] positions,
      ByteBuffer[] into,
      Device.Completion[] completions,
      int count) {
    for (int i = 0; i < count; i++) {
      Transfer.check(positions[i], into[i], completions[i]);
    }
    long start = System.nanoTime();
    for (int i = 0; i < count; ) {
      try {
        device.read(positions[i], into[i], completions[i]);
        i++;
      } catch (RuntimeException | Error fault) {
        if (i == 0) {
          throw fault;
        }
        // Too late to throw. The caller may itself be what fills the heap, so the tries must end.
        if (fault instanceof Error && System.nanoTime() - start < PATIENCE_NANOS) {
          LockSupport.parkNanos(PAUSE_NANOS);
        } else {
          Transfer.tell(completions[i++], NOT_ACCEPTED);
        }
      }
    }
  }
}
