package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.NOT_FOUND;
import static io.spillcache.CacheAttachException.Reason.NOT_SHUT_DOWN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.WriteHandle;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.Intent;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ShutdownTest {
  @TempDir Path root;

  private static HybridCache filled(Site site) {
    HybridCache cache = HybridCache.create(site.config());
    Items.put(cache, 0, Items.COUNT, 1);
    return cache;
  }

  private static List<String> warningsOf(Runnable action) {
    List<String> warnings = new CopyOnWriteArrayList<>();
    Logger logger = Logger.getLogger("io.spillcache");
    logger.setFilter(
        line -> !line.getLevel().equals(Level.WARNING) || !warnings.add(line.getMessage()));
    try {
      action.run();
    } finally {
      logger.setFilter(null);
    }
    return warnings;
  }

  private static void assertKeepsFlash(Site site) {
    try (HybridCache cache = HybridCache.open(site.config())) {
      assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isGreaterThan(Items.COUNT / 2);
    }
  }

  @OnBothBackEnds
  void aDeletedDirectoryIsReportedAndItsMemoryFreed(Setup setup) throws IOException {
    Site site = new Site(root, setup);
    try (HybridCache cache = filled(site)) {
      Trees.delete(site.directory());
      assertThat(warningsOf(cache::close)).singleElement().asString().contains("was deleted");
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.FILE_DELETED);
    }
    assertThat(site.directory()).doesNotExist();
    assertThat(site.memory()).isEmptyDirectory();
    site.assertRefuses(site.config(), NOT_FOUND);
  }

  @Test
  void metadataThatCannotBeWrittenIsAFailedWrite() throws IOException {
    Site site = new Site(root, Setup.FILE);
    Path draft = site.directory().resolve("spillcache.draft");
    try (HybridCache cache = filled(site)) {
      Files.createDirectories(draft.resolve("in the way"));
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.FAILED_WRITE);
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.FAILED_WRITE);
    }
    Trees.delete(draft);
    site.assertRefuses(site.config(), NOT_SHUT_DOWN);
    assertKeepsFlash(site);
  }

  @Test
  void aDeviceThatCannotSyncIsAFailedWrite() throws IOException {
    Site site = new Site(root, Setup.FILE);
    Saboteur saboteur = new Saboteur();
    try (HybridCache cache = Engine.start(site.config(), Intent.CREATE, saboteur)) {
      saboteur.failSync();
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.FAILED_WRITE);
    }
    site.assertRefuses(site.config(), NOT_SHUT_DOWN);
  }

  @ParameterizedTest
  @ValueSource(strings = {".ram", ".index"})
  void deletedSharedMemoryIsAFailedWriteThatKeepsFlash(String suffix) throws IOException {
    Site site = new Site(root, Setup.FILE);
    try (HybridCache cache = filled(site)) {
      Files.delete(site.memoryFile(suffix));
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.FAILED_WRITE);
    }
    if (suffix.equals(".ram")) {
      assertKeepsFlash(site);
    } else {
      HybridCache.open(site.config()).close();
      site.assertWhole();
    }
  }

  @OnBothBackEnds
  void aDeletedFlashPathIsAFailedWrite(Setup setup) throws IOException {
    Site site = new Site(root, setup);
    try (HybridCache cache = HybridCache.create(site.config())) {
      Files.move(site.flash(), root.resolve("gone"));
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.FAILED_WRITE);
    }
  }

  @Test
  void withAHandleOpenTheCacheGoesOnUntilItIsClosed() {
    Site site = new Site(root, Setup.FILE);
    try (HybridCache cache = filled(site)) {
      try (ReadHandle handle = cache.peek(Items.key(Items.COUNT - 1))) {
        assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.HANDLES_OPEN);
        assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(Items.COUNT);
      }
      assertThat(cache.shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    }
    site.assertWhole();
  }

  @OnBothBackEnds
  void closingWithAHandleOpenIsNotCleanAndTheHandleCannotReachTheNextCache(Setup setup)
      throws IOException {
    Site site = new Site(root, setup);
    HybridCache first = filled(site);
    try (WriteHandle handle = first.findToWrite(Items.key(0))) {
      ByteBuffer bytes = handle.memory();
      assertThat(warningsOf(first::close))
          .singleElement()
          .asString()
          .contains("1 handle open", "RAM tier is lost");
      assertThatIllegalStateException().isThrownBy(() -> first.get("any"));
      site.assertRefuses(site.config(), NOT_SHUT_DOWN);

      try (HybridCache next = HybridCache.open(site.config())) {
        assertThat(next.startMode()).isEqualTo(StartMode.NVM_ONLY);
        assertThat(next.get(Items.key(0))).isNull();
        assertThat(bytes).isEqualTo(ByteBuffer.wrap(Items.value(0, 1)));
        Items.put(next, 0, Items.COUNT, 2);
        bytes.put(Items.value(0, 3));
        handle.close();
        assertThat(Items.hits(next, 0, Items.COUNT, 2)).isEqualTo(Items.COUNT);
      }
    }
  }

  @OnBothBackEnds
  void aShutdownHookSavesTheCacheUnderARunningReader(Setup setup) {
    Site site = new Site(root, setup);
    try (ChildJvm node = Node.filled(site)) {
      Node.tell(node, "hook", "read");
      assertThat(node.terminate()).isEmpty();
      assertThat(node.errors()).isEmpty();
    }
    site.assertWhole();
  }

  @Test
  void aShutdownHookEndsTheProcessDespiteAnOpenHandle() throws IOException {
    Site site = new Site(root, Setup.FILE);
    try (ChildJvm node = Node.filled(site)) {
      Node.tell(node, "hook", "hold " + (Items.COUNT - 1));
      assertThat(node.finish()).isEmpty();
    }
    site.assertRefuses(site.config(), NOT_SHUT_DOWN);
    assertKeepsFlash(site);
  }
}
