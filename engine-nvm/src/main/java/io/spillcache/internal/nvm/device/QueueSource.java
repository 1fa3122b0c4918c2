package io.spillcache.internal.nvm.device;

import java.io.IOException;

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
}
