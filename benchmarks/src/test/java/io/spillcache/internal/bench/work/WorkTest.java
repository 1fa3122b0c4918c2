package io.spillcache.internal.bench.work;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class WorkTest {
  private final Items items = new Items(256);

  @Test
  void aMissOrAnotherItemsValueFailsTheCheck() {
    Items.check(7, items.value(7));
    items.checkSum(7, Items.sum(ByteBuffer.wrap(items.value(7))));
    assertThatThrownBy(() -> Items.check(7, null)).hasMessageContaining("miss");
    assertThatThrownBy(() -> Items.check(7, items.value(8))).hasMessageContaining("wrong");
    assertThatThrownBy(() -> items.checkSum(0, 0)).hasMessageContaining("miss");
  }

  @Test
  void aStampTellsWritesApartAndKeepsTheSum() {
    byte[] older = items.value(7).clone();
    items.stamp(1);
    items.checkStamped(7, items.value(7).clone());
    items.checkSum(7, Items.sum(items.value(7)));
    assertThatThrownBy(() -> items.checkStamped(7, older)).hasMessageContaining("lost");
  }

  @Test
  void missesAreNotCountedAsHitsAndManyFailTheRun() {
    Hits hits = new Hits();
    IntStream.range(0, 1_000).forEach(id -> hits.record(id, items.value(id)));
    hits.record(0, null);
    assertThat(hits.verified()).isEqualTo(1_000);
    hits.record(0, null);
    hits.record(0, null);
    assertThatThrownBy(hits::verified).hasMessageContaining("3 missed");
  }

  @Test
  void aHotOrderVisitsThatManyItemsFromAllOver() {
    KeyOrder order = KeyOrder.hot(128, 2_000_000);
    int[] visited = IntStream.range(0, 4_096).map(order::at).distinct().sorted().toArray();
    assertThat(visited.length).isBetween(120, 128);
    assertThat(visited[visited.length - 1]).isBetween(1_900_000, 1_999_999);
  }
}
