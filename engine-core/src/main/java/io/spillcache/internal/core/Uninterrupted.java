package io.spillcache.internal.core;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileLockInterruptionException;

/** Runs file work on a caller's thread whatever its interrupt flag, which it keeps. */
public final class Uninterrupted {
  /** Work that opens its own channels, and may be run again. */
  @FunctionalInterface
  public interface Work<T> {
    T run() throws IOException;
  }

  private Uninterrupted() {}

  @CanIgnoreReturnValue
  public static <T> T call(Work<T> work) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        interrupted |= Thread.interrupted();
        try {
          return work.run();
        } catch (ClosedByInterruptException | FileLockInterruptionException again) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
