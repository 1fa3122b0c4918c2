package io.spillcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.ArrayDeque;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class BatchKeysTest {
  @AutoClose
  private final HybridCache cache =
      HybridCache.create(CacheConfig.builder().ramSize(1 << 20).build());

  @Test
  void aBatchIsAnyCollectionOfEitherKindOfKey() {
    byte[] one = {1};
    byte[] two = {2};
    cache.put("a", one);
    cache.put("b", two);

    assertThat(cache.getAllAsync(List.of()).join()).isEmpty();
    assertThat(cache.getAllAsync(new TreeSet<>(Set.of("b", "c", "a"))).join())
        .containsExactly(one, two, null);
    assertThat(cache.getAllAsync(new ArrayDeque<>(List.of(new byte[] {'b'}))).join())
        .containsExactly(two);
    assertThat(cache.getAllAsync(List.of("b", new byte[] {'a'})).join()).containsExactly(two, one);
  }

  @Test
  void aKeyOfAnotherTypeIsRefusedBeforeAnyLookup() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.getAllAsync(List.of("a", 7L)).join())
        .withMessage("key is a java.lang.Long, but must be a byte[] or a String");
    assertThat(cache.stats().lookups()).isZero();
  }
}
