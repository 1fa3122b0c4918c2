package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class CountersTest {
  @Test
  void losesNothingWhenThreadsShareAndInheritStripes() throws InterruptedException {
    Counters counters = new Counters();
    for (int wave = 0; wave < 2; wave++) {
      List<Thread> threads = new ArrayList<>();
      for (int i = 0; i < 150; i++) {
        threads.add(
            new Thread(
                () -> {
                  for (int n = 0; n < 10_000; n++) {
                    counters.add(counters.stripe(), 2, 1);
                  }
                }));
      }
      threads.forEach(Thread::start);
      for (Thread thread : threads) {
        thread.join();
      }
    }
    assertThat(counters.sum(2)).isEqualTo(3_000_000);
    assertThat(counters.sum(1)).isZero();
  }
}
