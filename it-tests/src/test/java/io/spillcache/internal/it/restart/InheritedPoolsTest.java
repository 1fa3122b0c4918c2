package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.ram.RamTier;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Start-up code that works cold works with whatever pools an earlier run left. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class InheritedPoolsTest {
  @TempDir Path root;

  /** Leaves pools named "old 0" and so on, each with an item under its name. */
  private Site leave(long bytes, int pools) {
    Site site = new Site(root, Setup.FILE);
    try (HybridCache cache = HybridCache.create(site.config())) {
      for (int pool = 0; pool < pools; pool++) {
        cache.addPool("old " + pool, bytes).put("old " + pool, new byte[] {1});
      }
    }
    return site;
  }

  @Test
  void aRenamedPoolTakesTheRoomAndTheDefaultPoolKeepsSome() {
    Site site = leave(700_000, 1);
    try (HybridCache cache = HybridCache.attach(site.config())) {
      for (int item = 0; item < 400; item++) {
        cache.pools().get(1).put(Items.key(item), Items.value(item, 1));
      }
      assertThat(cache.addPool("new", 700_000).put("new", new byte[50_000])).isTrue();
      assertThat(cache.put("default", new byte[50_000])).isTrue();
      for (int item = 0; item < 12; item++) {
        assertThat(cache.pool("new").put("new " + item, new byte[50_000])).isTrue();
      }
      Pool old = cache.pools().get(1);
      assertThat(old.size()).isBetween(140_000L, 150_000L);
      assertThat(cache.pool("new").stats().evictions()).isZero();
      assertThat(old.stats().evictions()).isPositive();
      assertThat(Items.hits(cache, 0, 400, 1)).isEqualTo(400);
      cache.flush();
      ((Engine) cache).checkInvariants();
    }
    try (HybridCache cache = HybridCache.attach(site.config())) {
      assertThat(cache.pool("old 0").size()).isBetween(140_000L, 150_000L);
    }
  }

  @Test
  void poolsTradeSizesButWhatWasAddedOrResizedDoesNotGiveWay() {
    try (HybridCache cache = HybridCache.attach(leave(300_000, 3).config())) {
      cache.pool("old 2").resize(200_000);
      cache.addPool("old 0", 700_000);
      cache.addPool("old 1", 100_000);
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.addPool("new", 100_000))
          .withMessageContaining("the 48576 that");
      assertThat(cache.pools().subList(1, 4))
          .map(Pool::size)
          .containsExactly(700_000L, 100_000L, 200_000L);
    }
  }

  @Test
  void aPoolThatIsAddedLaterKeepsWhatFitsItsNewBudget() {
    try (HybridCache cache = HybridCache.attach(leave(450_000, 2).config())) {
      Pool later = cache.pools().get(2);
      for (int item = 0; item < 300; item++) {
        later.put(Items.key(item), new byte[1000]);
      }

      cache.addPool("old 0", 600_000);
      cache.addPool("old 1", 380_000);

      assertThat(later.stats().items()).isEqualTo(301);
    }
  }

  @Test
  void aPoolThatWasAskedForByNameKeepsItsBudget() {
    try (HybridCache cache = HybridCache.attach(leave(700_000, 1).config())) {
      Pool old = cache.pool("old 0");

      assertThatIllegalArgumentException().isThrownBy(() -> cache.addPool("new", 700_000));
      assertThat(old.size()).isEqualTo(700_000);
    }
  }

  @Test
  void nothingShrinksForTheSamePoolsOrARefusedOne() {
    long half = Site.RAM_BYTES / 2;
    try (HybridCache cache = HybridCache.attach(leave(half, 2).config())) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.addPool("new", Site.RAM_BYTES + 1));
      cache.addPool("old 0", half);
      assertThat(cache.pool("old 1").size()).isEqualTo(half);
    }
  }

  @Test
  void aNewPoolTakesTheLastUnclaimedPoolsPlaceWhenNoneIsFree() {
    int most = RamTier.MAX_POOLS - 1;
    try (HybridCache cache = HybridCache.attach(leave(1000, most).config())) {
      for (int pool = 0; pool < most - 1; pool++) {
        cache.addPool("old " + pool, 1000);
      }
      cache.addPool("new", 2000);
      assertThat(cache.pools()).last().extracting(Pool::name).isEqualTo("new");
      assertThat(cache.get("old " + (most - 1))).containsExactly(1);
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.addPool("old " + (most - 1), 1000))
          .withMessageContaining("one too many");
    }
  }

  @Test
  void aSmallerRamSizeLeavesTheDefaultPoolRoom() {
    Site site = new Site(root, Setup.FILE);
    try (HybridCache cache = HybridCache.create(site.builder().ramSize(4 << 20).build())) {
      cache.addPool("old", 2 << 20);
    }
    try (HybridCache cache = HybridCache.open(site.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.WARM);
      assertThat(cache.put("default", new byte[50_000])).isTrue();
    }
  }
}
