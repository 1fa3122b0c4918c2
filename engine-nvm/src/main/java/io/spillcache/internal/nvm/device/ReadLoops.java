package io.spillcache.internal.nvm.device;

import io.spillcache.internal.nvm.device.KernelQueue.User;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The I/O threads that read, since one is slower than a fast drive. A caller keeps to one of them,
 * which gathers its reads into few system calls, and goes to the next while that one is behind.
 */
final class ReadLoops {
  private final IoLoop[] loops;

  /** Starts the first, or throws, and as many of the others as the kernel allows. */
  ReadLoops(QueueSource source, Crew crew, @Nullable IoLoop blocking, int wanted)
      throws IOException {
    List<IoLoop> started = new ArrayList<>();
    started.add(IoLoop.start(source, User.LOOP, crew, "", blocking));
    try {
      while (started.size() < wanted) {
        started.add(IoLoop.start(source, User.LOOP, crew, "-" + started.size(), blocking));
      }
    } catch (IOException refused) {
      source.warn("has " + started.size() + " I/O threads in place of " + wanted, refused);
    }
    loops = started.toArray(IoLoop[]::new);
  }

  static int countFor(int processors) {
    return Math.max(1, Math.min(16, processors / 4));
  }

  IoLoop first() {
    return loops[0];
  }

  /** The loop for this thread's next read. */
  IoLoop choose() {
    int home = home();
    for (int i = 0; i < loops.length && loops.length > 1; i++) {
      IoLoop loop = loops[(home + i) % loops.length];
      if (!loop.isBehind()) {
        return loop;
      }
    }
    return loops[home];
  }

  boolean completeRead() {
    int home = home();
    for (int i = 0; i < loops.length; i++) {
      if (loops[(home + i) % loops.length].completeRead()) {
        return true;
      }
    }
    return false;
  }

  private int home() {
    return loops.length == 1
        ? 0
        : Math.floorMod(System.identityHashCode(Thread.currentThread()), loops.length);
  }
}
