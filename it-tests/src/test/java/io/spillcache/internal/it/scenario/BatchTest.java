package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Values.value;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class BatchTest extends Scenario {
  private static byte[][] keys(String... names) {
    return Arrays.stream(names).map(name -> name.getBytes(UTF_8)).toArray(byte[][]::new);
  }

  @OnFlash
  void aBatchGivesWhatEachLookupWould(Setup setup) {
    start(setup);
    load("on flash", 300, 100);
    put("long", 1, 500);
    spillAll();
    load("in RAM", 300, 100);
    String[] names =
        Stream.concat(
                IntStream.range(0, 900)
                    .mapToObj(i -> List.of("on flash", "in RAM", "absent").get(i % 3) + i / 3),
                Stream.of("long", "on flash0"))
            .toArray(String[]::new);
    byte[][] into = new byte[names.length][100];
    int[] lengths = new int[names.length];

    assertThat(cache.getAll(keys(names), into, lengths)).isEqualTo(602);

    assertThat(cache.stats().lookups()).isEqualTo(names.length);
    assertThat(lengths[900]).isEqualTo(500);
    assertThat(into[900]).containsOnly(0);
    spillAll();
    List<byte[]> values = cache.getAll(List.of(names));
    for (int i = 0; i < 900; i++) {
      assertThat(lengths[i]).isEqualTo(i % 3 == 2 ? -1 : 100);
      assertThat(values.get(i)).isEqualTo(i % 3 == 2 ? null : value(names[i], 1, 100));
      assertThat(into[i]).isEqualTo(i % 3 == 2 ? new byte[100] : values.get(i));
    }
  }

  @Test
  void hitsInRamAndMissesAllocateNothingBesideFlash() {
    start(Setup.FILE);
    load("k", 2, 100);
    scheduler.stopTicks();
    byte[][] keys = keys("k0", "absent", "k1");
    byte[][] into = new byte[3][100];
    int[] lengths = new int[3];
    var threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    long fewest = Long.MAX_VALUE;

    // The JVM allocates while it links and compiles.
    for (int round = 0; round < 100; round++) {
      long before = threads.getCurrentThreadAllocatedBytes();
      cache.getAll(keys, into, lengths);
      lengths[0] = cache.get(keys[1], into[1]);
      fewest = Math.min(fewest, threads.getCurrentThreadAllocatedBytes() - before);
    }

    assertThat(lengths).containsExactly(-1, -1, 100);
    assertThat(fewest).isZero();
  }

  @Test
  void arraysThatAreTooShortOrMissingAreRefusedByName() {
    start(Setup.RAM);

    assertThatThrownBy(() -> cache.getAll(keys("a", "b"), new byte[2][1], new int[1]))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("lengths 1");
    assertThatThrownBy(
            () -> cache.getAll(keys("a", "b"), new byte[][] {new byte[1], null}, new int[2]))
        .hasMessage("an array of into is null");
  }
}
