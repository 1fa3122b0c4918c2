package io.spillcache.internal.cli.replay;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.internal.cli.trace.Op;
import io.spillcache.internal.cli.trace.Request;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Replay must notice a cache that is wrong, or its "0 wrong values" says nothing. */
class WrongValuesTest {
  @ParameterizedTest
  @CsvSource({"insertOrReplace,2,1", "insertOrReplace,2,5000", "remove,1,5000"})
  void noticesALostWriteOrRemove(String method, int lostCall, int size) {
    TraceClock clock = new TraceClock();
    try (HybridCache real = HybridCache.create(CacheConfig.builder().ramSize(1 << 20).build())) {
      AtomicInteger calls = new AtomicInteger();
      HybridCache forgetful =
          (HybridCache)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {HybridCache.class},
                  (proxy, called, args) -> {
                    if (called.getName().equals(method) && calls.incrementAndGet() == lostCall) {
                      return method.equals("remove") ? true : null;
                    }
                    return called.invoke(real, args);
                  });
      Worker worker = new Worker(forgetful, clock, 1);
      Request request = new Request();
      request.size = size;
      for (Op op : List.of(Op.WRITE, Op.READ, Op.WRITE, Op.READ, Op.DELETE, Op.READ)) {
        request.op = op;
        worker.run(request);
      }
      assertThat(worker.tally.wrongValues).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 8, 9, 4096, 100_000})
  void everyByteOfAValueCounts(int size) {
    Values values = new Values();
    ByteBuffer value = ByteBuffer.allocate(size);
    long stamp = Values.stamp(42, 1);
    values.write(value, stamp);
    assertThat(values.matches(value.duplicate(), stamp, size)).isTrue();
    assertThat(values.matches(value.duplicate(), Values.stamp(42, 2), size)).isFalse();
    assertThat(values.matches(value.duplicate(), Values.stamp(43, 1), size)).isFalse();
    assertThat(values.matches(value.duplicate(), stamp, size + 1)).isFalse();
    for (int at : new int[] {0, size / 2, size - 1}) {
      value.array()[at] ^= 1;
      assertThat(values.matches(value.duplicate(), stamp, size)).as("byte %d", at).isFalse();
      value.array()[at] ^= 1;
    }
  }
}
