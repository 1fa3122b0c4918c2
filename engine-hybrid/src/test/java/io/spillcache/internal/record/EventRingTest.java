package io.spillcache.internal.record;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class EventRingTest {
  private final EventRing ring = new EventRing(64);
  private final Event event = new Event();

  private void offer(long id) {
    var unused =
        ring.offer(Event.Kind.WRITE, id, 5, HybridCache.MAX_KEY_SIZE, Integer.MAX_VALUE, 7);
  }

  @Test
  void aFullRingDropsAndCountsAndLaterTakesMore() {
    // More laps than a slot's stamp can count.
    for (int lap = 0; lap < 17_000; lap++) {
      for (int id = 0; id < 66; id++) {
        offer(id);
      }
      int taken = 0;
      while (ring.poll(event) && event.id == taken) {
        taken++;
      }
      assertThat(taken).isEqualTo(64);
    }
    assertThat(ring.dropped()).isEqualTo(2 * 17_000);
    assertThat(List.of(event.kind, event.time, event.keySize, event.size, event.ttl))
        .isEqualTo(List.of(Event.Kind.WRITE, 5L, HybridCache.MAX_KEY_SIZE, Integer.MAX_VALUE, 7L));
  }

  @Test
  void anOfferThatDiedAfterItsClaimCountsAsDropped() {
    assertThat(ring.claim()).isZero();
    offer(9);
    assertThat(ring.poll(event)).isFalse();
    ring.skip();
    assertThat(ring.poll(event)).isTrue();
    assertThat(event.id).isEqualTo(9);
    assertThat(ring.dropped()).isOne();
  }

  @Test
  void eventsOfSeveralThreadsComeWholeAndInOrderOrAreCounted() {
    int each = 50_000;
    List<Thread> threads = new ArrayList<>();
    for (int number = 0; number < 3; number++) {
      int thread = number;
      threads.add(
          new Thread(
              () -> {
                for (int i = 1; i <= each; i++) {
                  var unused = ring.offer(Event.Kind.WRITE, i, i, thread, i, i);
                }
              }));
    }
    threads.forEach(Thread::start);
    long[] last = new long[3];
    long taken = 0;
    while (threads.stream().anyMatch(Thread::isAlive) || ring.backlog() > 0) {
      if (!ring.poll(event)) {
        Thread.onSpinWait();
      } else {
        assertThat(event.id)
            .isGreaterThan(last[event.keySize])
            .isEqualTo(event.time)
            .isEqualTo(event.ttl)
            .isEqualTo(event.size);
        last[event.keySize] = event.id;
        taken++;
      }
    }
    assertThat(taken + ring.dropped()).isEqualTo(3L * each);
  }
}
