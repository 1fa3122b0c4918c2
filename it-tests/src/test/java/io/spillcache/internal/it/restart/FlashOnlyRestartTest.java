package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.MEMORY_LOST;
import static io.spillcache.CacheAttachException.Reason.NOT_SHUT_DOWN;
import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FlashOnlyRestartTest {
  private static final int OLD = Items.COUNT / 4;

  @TempDir Path root;

  /** Opens, and expects the oldest items, which were on flash, and nothing wrong. */
  private static void assertKeepsFlash(CacheConfig config, Seams seams) {
    try (Engine cache = Engine.start(config, Intent.OPEN, seams)) {
      assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
      cache.checkInvariants();
      assertThat(Items.hits(cache, 0, OLD, 1)).isEqualTo(OLD);
      assertThat(Items.hits(cache, OLD, Items.COUNT, 1)).isLessThan(Items.COUNT - OLD);
    }
  }

  private static void assertKeepsAll(CacheConfig config) {
    try (Engine cache = Engine.start(config, Intent.OPEN, Seams.REAL)) {
      assertThat(cache.startMode()).isEqualTo(StartMode.WARM);
      cache.checkInvariants();
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(Items.COUNT);
    }
  }

  private static void assertCold(CacheConfig config, Seams seams) {
    try (HybridCache cache = Engine.start(config, Intent.OPEN, seams)) {
      assertThat(cache.startMode()).isEqualTo(StartMode.COLD);
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isZero();
    }
  }

  private static Seams boot(String id) {
    return new Seams() {
      @Override
      public String bootId() {
        return id;
      }
    };
  }

  @ParameterizedTest
  @EnumSource
  void aKillInMidWriteKeepsWhatWasOnTheDevice(Setup setup) throws IOException {
    Site site = new Site(root, setup);
    List<Integer> onDevice;
    try (ChildJvm node = Node.filled(site)) {
      // Not always the first ones: the hash seed is random, and eviction depends on hashes.
      onDevice =
          Stream.of(node.ask("outOfRam 0 " + Items.COUNT).split(" "))
              .map(Integer::valueOf)
              .toList();
      // The kill comes while the later batches are being written.
      for (int batch = 0; batch < 5; batch++) {
        node.send(
            "put " + (Items.COUNT + 300 * batch) + " " + (Items.COUNT + 300 * batch + 300) + " 1");
      }
      node.readLine();
      node.readLine();
      node.kill();
    }
    site.assertRefuses(site.config(), NOT_SHUT_DOWN);
    try (HybridCache cache = HybridCache.open(site.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
      assertThat(onDevice)
          .hasSizeGreaterThan(1000)
          .allMatch(item -> Items.hits(cache, item, item + 1, 1) == 1);
      Items.hits(cache, 0, 2 * Items.COUNT, 1);
    }
  }

  @OnBothBackEnds
  void aCleanShutdownKeepsFlashThroughLossOfSharedMemory(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    site.loseMemory();
    site.assertRefuses(site.config(), MEMORY_LOST);
    assertKeepsFlash(site.config(), Seams.REAL);
  }

  @OnBothBackEnds
  void aNewRamSizeInANewContainerKeepsFlash(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    site.loseMemory();
    assertKeepsFlash(site.builder().ramSize(8 << 20).build(), Seams.REAL);
  }

  @Test
  void aNewSharedMemoryDirectoryKeepsAllAndFreesTheOldOne() {
    Site site = new Site(root, Setup.FILE).filled();
    assertKeepsAll(site.builder().sharedMemoryDirectory(root.resolve("b")).build());
    assertThat(site.memory()).isEmptyDirectory();
  }

  @OnBothBackEnds
  void aMovedFlashPathIsKept(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    Path moved = Files.move(site.flash(), root.resolve("moved"));
    assertKeepsAll(site.builder().nvm(setup.nvm(moved, setup.flashBytes())).build());
  }

  @OnBothBackEnds
  void aMovedDirectoryKeepsAllAndFreesItsOldMemory(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    List<Path> old = site.memoryFiles();
    Path moved = Files.move(site.directory(), root.resolve("moved"));
    assertKeepsAll(site.builder().persistence(moved).build());
    assertThat(Trees.files(site.memory())).hasSize(2).doesNotContainAnyElementsOf(old);
  }

  @Test
  void aCopyOfDirectoryAndFlashRunsBesideTheOriginal() throws IOException {
    Site site = new Site(root.resolve("a"), Setup.FILE).filled();
    Site copy = new Site(root.resolve("b"), Setup.FILE);
    Trees.copy(site.root(), copy.root());
    Trees.delete(copy.memory());
    assertKeepsFlash(copy.builder().sharedMemoryDirectory(site.memory()).build(), Seams.REAL);
    site.assertWhole();
  }

  @Test
  void aRebootAfterACleanShutdownKeepsFlashAndDistrustsMemoryOnDisk() {
    assertKeepsFlash(new Site(root, Setup.FILE).filled().config(), boot("another"));
  }

  @OnBothBackEnds
  void aMachineCrashStartsColdEvenIfTheMemoryFilesOutlastIt(Setup setup) {
    Site site = new Site(root, setup);
    Node.filled(site).close();
    assertCold(site.config(), boot("another"));
  }

  @Test
  void aSystemThatCannotTellOfRebootsResumesOnlyAfterACleanShutdown() {
    CacheConfig config = new Site(root, Setup.FILE).config();
    try (HybridCache cache = Engine.start(config, Intent.CREATE, boot(""))) {
      Items.put(cache, 0, Items.COUNT, 1);
    }
    Engine.start(config, Intent.ATTACH, boot("")).abandon();
    assertCold(config, boot(""));
  }

  @Test
  void theIndexOfAnEarlierShutdownIsNeverUsedAfterAKill() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    try (ChildJvm node = site.start(Node.class)) {
      Node.tell(node, "attach", "remove 0 " + OLD);
    }
    site.loseMemory();
    assertCold(site.config(), Seams.REAL);
  }

  @OnBothBackEnds
  void aRunWithoutFlashEndsWhatFlashHeld(Setup setup) {
    Site site = new Site(root, setup).filled();
    try (HybridCache cache = HybridCache.open(site.ramOnly().build())) {
      Items.put(cache, 0, Items.COUNT, 2);
    }
    try (ChildJvm node = site.start(Node.class)) {
      assertThat(node.ask("open")).isEqualTo("WARM");
      assertThat(Integer.parseInt(node.ask("hits 0 " + Items.COUNT + " 2"))).isBetween(500, 750);
    }
  }
}
