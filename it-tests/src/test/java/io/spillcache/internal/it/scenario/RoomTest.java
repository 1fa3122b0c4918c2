package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import java.nio.ByteOrder;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A write within the limits succeeds, in bounded work, and one that must fail costs nothing. */
class RoomTest extends Scenario {
  private static final int LARGE = 64 * KIB;

  /** Leaves no 64 KiB of a 1 MiB cache without a pin. */
  private List<ReadHandle> scatterPins() {
    load("small", 950, KIB);
    return IntStream.range(0, 48).mapToObj(i -> cache.find("small" + 20 * i)).toList();
  }

  @Everywhere
  void largeValuesAreStoredAmongScatteredPins(Setup setup) {
    start(setup);
    List<ReadHandle> pins = scatterPins();

    for (int i = 0; i < 20; i++) {
      put("large" + i, 1, LARGE);
      assertThat(version("large" + i)).isEqualTo(1);
      assertThat(cache.stats().overflowBytes()).isLessThanOrEqualTo(MIB / 4);
    }

    assertThat(cache.stats().overflowBytes()).isPositive();
    assertThat(countLoaded("large", 20)).isEqualTo(setup.hasFlash() ? 20 : 4);
    pins.forEach(ReadHandle::close);
  }

  @OnFlash
  void amongScatteredPinsHandlesFindWhatGetFinds(Setup setup) {
    start(setup);
    put("read", 1, LARGE);
    put("written", 1, LARGE);
    spillAll();
    List<ReadHandle> pins = scatterPins();

    try (ReadHandle read = cache.find("read");
        WriteHandle written = cache.findToWrite("written")) {
      assertThat(Values.versionOf(read)).isEqualTo(1);
      assertThat(written.bytes().readLong(0))
          .isEqualTo(written.memory().order(ByteOrder.nativeOrder()).getLong());
      written.memory().put(value("written", 2, LARGE));
    }
    assertThat(cache.stats().overflowBytes()).isEqualTo(2 * LARGE);
    load("large", 8, LARGE);

    assertThat(isInRam("written")).isFalse();
    assertThat(version("written")).isEqualTo(2);
    pins.forEach(ReadHandle::close);
  }

  @Everywhere
  void aWriteThatMustFailEvictsNothing(Setup setup) {
    start(setup);
    List<WriteHandle> pins = pinAllRam();
    pins.get(0).close();
    pins.get(1).close();
    load("k", 20, KIB);
    long evictions = cache.stats().ramEvictions();

    assertThat(cache.put("large", new byte[LARGE])).isFalse();

    assertThat(cache.stats().ramEvictions()).isEqualTo(evictions);
    pins.forEach(WriteHandle::close);
  }

  @Test
  void smallWritersCannotTakeTheRoomThatALargeOneHasMade() {
    AtomicInteger interruptions = new AtomicInteger();
    AtomicBoolean inLargePut = new AtomicBoolean();
    // The large put leaves its section for each question, and others then write more than it freed.
    flash =
        nvm ->
            nvm.withAdmission(
                (key, size, pool) -> {
                  if (inLargePut.compareAndSet(true, false)) {
                    assertThat(interruptions.incrementAndGet()).isLessThan(1000);
                    inBackground(() -> load("rival" + interruptions + ":", 3, KIB)).join();
                    inLargePut.set(true);
                  }
                  return false;
                });
    start(Setup.FILE);
    load("k", 1000, KIB);

    inLargePut.set(true);
    put("large", 1, LARGE);
    inLargePut.set(false);

    assertThat(interruptions).hasValueBetween(50, 200);
    assertThat(cache.stats().callbackErrors()).isZero();
  }

  @Test
  void bringingAChainBackTakesWorkInProportionToItsLength() {
    LongAdder questions = new LongAdder();
    flash =
        nvm ->
            nvm.withAdmission(
                (key, size, pool) -> {
                  questions.increment();
                  return true;
                });
    start(Setup.FILE);
    try (WriteHandle parent = allocate("chain", 1, 8)) {
      for (int i = 0; i < 1000; i++) {
        try (WriteHandle child = cache.allocateChainedItem(parent, 64)) {
          cache.addChainedItem(parent, child);
        }
      }
      cache.insertOrReplace(parent);
    }
    load("k", 12_000, 64);
    assertThat(isInRam("chain")).isFalse();
    questions.reset();

    try (ReadHandle chain = cache.find("chain")) {
      assertThat(chain.chainedItems()).hasSize(1000);
    }

    assertThat(questions.sum()).isLessThan(2000);
  }

  @InRam
  void aPoolAtItsBudgetPaysInOtherShards(Setup setup) {
    config.ramSize(16 * MIB);
    start(setup);
    Pool pool = cache.addPool("images", 2 * MIB);
    load("default", 5000, 4 * KIB);
    long others = cache.pool(Pool.DEFAULT).stats().items();

    for (int i = 0; i < 40; i++) {
      assertThat(pool.put("image" + i, value("image" + i, 1, 600 * KIB))).isTrue();
      assertThat(version("image" + i)).isEqualTo(1);
      assertThat(pool.stats().usedBytes()).isLessThanOrEqualTo(pool.size());
    }

    assertThat(cache.pool(Pool.DEFAULT).stats().items()).isEqualTo(others);
  }
}
