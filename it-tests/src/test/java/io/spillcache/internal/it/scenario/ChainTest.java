package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.bytesOf;
import static io.spillcache.internal.it.scenario.Values.value;
import static io.spillcache.internal.it.scenario.Values.versionOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

class ChainTest extends Scenario {
  private void addChild(WriteHandle parent, int version, int size) {
    try (WriteHandle child = cache.allocateChainedItem(parent, size)) {
      child.memory().put(value("child", version, size));
      cache.addChainedItem(parent, child);
    }
  }

  private static List<Integer> versions(List<ByteBuffer> chain) {
    return chain.stream().map(child -> versionOf("child", bytesOf(child))).toList();
  }

  private List<Integer> chainOf(String key) {
    try (ReadHandle item = cache.find(key)) {
      return versions(item.chainedItems());
    }
  }

  @OnFlash
  void aChainSpillsComesBackAndEndsAsOneNewestFirst(Setup setup) {
    Queue<List<Integer>> ended = new ConcurrentLinkedQueue<>();
    config.removeCallback(item -> ended.add(versions(item.chainedItems())));
    start(setup);
    try (WriteHandle parent = allocate("k", 1, 100)) {
      addChild(parent, 1, 30_000);
      cache.insertOrReplace(parent);
      addChild(parent, 2, 5);
      addChild(parent, 3, 30_000);
    }
    spillAll();
    assertThat(cache.stats().ramItemBytes()).isZero();
    assertThat(chainOf("k")).containsExactly(3, 2, 1);

    try (WriteHandle parent = cache.findToWrite("k");
        WriteHandle popped = cache.popChainedItem(parent)) {
      assertThat(versionOf("child", bytesOf(popped.memory()))).isEqualTo(3);
    }
    spillAll();
    assertThat(chainOf("k")).containsExactly(2, 1);
    spillAll();
    cache.remove("k");
    cache.flush();
    assertThat(ended).containsExactly(List.of(2, 1));
  }

  @InRam
  void aHandlePinsTheChainThatItHasShown(Setup setup) {
    start(setup);
    try (WriteHandle parent = allocate("k", 1, 100)) {
      addChild(parent, 1, 1000);
      addChild(parent, 2, 1000);
      cache.insertOrReplace(parent);
    }
    try (ReadHandle reader = cache.find("k")) {
      List<ByteBuffer> shown = reader.chainedItems();
      try (WriteHandle parent = cache.findToWrite("k")) {
        cache.popChainedItem(parent).close();
      }
      cache.remove("k");
      evictAll();
      assertThat(versions(shown)).containsExactly(2, 1);
      assertThat(shown).allMatch(ByteBuffer::isReadOnly);
    }
    assertThat(cache.stats().ramItemBytes()).isZero();
  }

  @OnFlash
  void theLongestChainSurvivesFlashAndOneByteMoreIsRefusedWhenItIsAdded(Setup setup) {
    config.ramSize(4 * MIB);
    flashBytes = setup.isRocksDb() ? flashBytes : MIB;
    start(setup);
    String key = "k".repeat(HybridCache.MAX_KEY_SIZE);
    int children = 0;
    try (WriteHandle parent = allocate(key, 1, 100)) {
      cache.insertOrReplace(parent);
      int left = cache.maxChainSize() - 100;
      for (; left > 50_000; left -= 40_040) {
        addChild(parent, children++, 40_000);
      }
      int last = left - 40;
      assertThatIllegalArgumentException()
          .isThrownBy(() -> addChild(parent, 0, last + 1))
          .withMessageContainingAll(
              cache.maxChainSize() + 1 + " bytes", "at most " + cache.maxChainSize());
      addChild(parent, children++, last);
    }
    spillAll();
    assertThat(chainOf(key)).hasSize(children).isSortedAccordingTo(Comparator.reverseOrder());
  }

  @InRam
  void aChildBelongsToOneParentOnce(Setup setup) {
    start(setup);
    try (WriteHandle parent = allocate("k", 1, 100);
        WriteHandle other = allocate("other", 1, 100);
        WriteHandle none = cache.popChainedItem(parent);
        WriteHandle child = cache.allocateChainedItem(parent, 10)) {
      assertThat(none.isPresent()).isFalse();
      assertThat(parent.chainedItems()).isEmpty();
      for (ThrowingCallable misuse :
          List.<ThrowingCallable>of(
              () -> cache.addChainedItem(other, child),
              () -> cache.addChainedItem(parent, other),
              () -> cache.allocateChainedItem(child, 1),
              () -> cache.insertOrReplace(child))) {
        assertThatIllegalArgumentException().isThrownBy(misuse).withMessageContaining("parent");
      }
      cache.addChainedItem(parent, child);
      assertThatIllegalStateException()
          .isThrownBy(() -> cache.addChainedItem(parent, child))
          .withMessageContaining("only once");
      assertThat(parent.chainedItems()).hasSize(1);
    }
  }

  @OnFlash
  void chainsThatGrowAmidTrafficLoseNoChild(Setup setup) {
    start(setup);
    int keys = 90;
    load("k", keys, 100);
    inParallel(
        3,
        thread -> {
          SplittableRandom random = new SplittableRandom(thread);
          for (int round = 0; round < 8; round++) {
            for (int i = thread; i < keys; i += 3) {
              try (WriteHandle parent = cache.findToWrite("k" + i)) {
                addChild(parent, round, 4 + random.nextInt(6000));
              }
              assertThat(chainOf("k" + random.nextInt(keys)))
                  .isSortedAccordingTo(Comparator.reverseOrder());
            }
          }
        });
    for (int i = 0; i < keys; i++) {
      assertThat(chainOf("k" + i)).containsExactly(7, 6, 5, 4, 3, 2, 1, 0);
    }
    assertThat(cache.stats().nvmHits()).isPositive();
  }
}
