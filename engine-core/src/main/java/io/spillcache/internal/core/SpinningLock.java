package io.spillcache.internal.core;

import java.util.concurrent.locks.ReentrantLock;

/** A lock for short critical sections: it spins before it parks, which costs far more than they. */
public final class SpinningLock extends ReentrantLock {
  private static final int SPINS = 1000;

  @Override
  public void lock() {
    if (!tryLock()) {
      contend();
    }
  }

  private void contend() {
    for (int i = 0; i < SPINS; i++) {
      Thread.onSpinWait();
      if (!isLocked() && tryLock()) {
        return;
      }
    }
    super.lock();
  }
}
