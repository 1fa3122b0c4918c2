package io.spillcache.internal.nvm.device;

import java.io.IOException;
import java.lang.System.Logger.Level;

/**
 * How one native device reaches the kernel.
 *
 * @param patienceNanos how long a caller waits in a queue, and how long the kernel may refuse
 */
record QueueSource(
    DirectFile file, NativePath path, KernelQueue.Factory factory, long patienceNanos) {
  KernelQueue open(KernelQueue.User user) throws IOException {
    return factory.open(path, user);
  }

  /** Logs what a refused queue costs, with the cause and any remedy. */
  void warn(String cost, IOException refused) {
    String remedy = path.remedyFor(refused);
    String line = file.log().path() + " " + cost + ": " + refused.getMessage();
    System.getLogger("io.spillcache")
        .log(Level.WARNING, line + (remedy == null ? "." : ". To end this, " + remedy + "."));
  }
}
