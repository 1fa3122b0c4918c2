package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class SpinningLockTest {
  private final SpinningLock lock = new SpinningLock();
  private int count;

  @Test
  void admitsOneThreadAtATime() throws InterruptedException {
    List<Thread> threads = Stream.generate(() -> new Thread(this::countUp)).limit(8).toList();

    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }

    assertThat(count).isEqualTo(8 * 100_000);
  }

  private void countUp() {
    for (int i = 0; i < 100_000; i++) {
      lock.lock();
      count++;
      lock.unlock();
    }
  }

  @Test
  void aWaiterKeepsItsInterrupt() throws Exception {
    FutureTask<Boolean> interrupted =
        new FutureTask<>(
            () -> {
              Thread.currentThread().interrupt();
              lock.lock();
              return Thread.interrupted();
            });
    Thread waiter = new Thread(interrupted);
    lock.lock();
    waiter.start();
    while (waiter.getState() != Thread.State.TIMED_WAITING) {
      Thread.onSpinWait();
    }

    lock.unlock();

    assertThat(interrupted.get()).isTrue();
  }
}
