package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.spillcache.CacheAttachException;
import io.spillcache.CacheAttachException.Reason;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.ShutdownStatus;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.CacheDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ExclusionTest {
  @TempDir Path root;

  private static void assertAllStartsFail(Site site, long holder) {
    String process = "process " + holder;
    CacheConfig config = site.config();
    assertThatExceptionOfType(CacheAttachException.class)
        .isThrownBy(() -> HybridCache.attach(config))
        .withMessageContaining(process)
        .matches(refusal -> refusal.reason() == Reason.IN_USE);
    CacheConfig sameFlash = site.builder().persistence(site.root().resolve("b")).build();
    CacheConfig notPersistent =
        CacheConfig.builder().ramSize(Site.RAM_BYTES).nvm(config.nvm().orElseThrow()).build();
    for (CacheConfig rival : List.of(config, site.ramOnly().build(), sameFlash, notPersistent)) {
      assertThatIllegalStateException()
          .isThrownBy(() -> HybridCache.create(rival))
          .withMessageContaining(process);
      assertThatIllegalStateException()
          .isThrownBy(() -> HybridCache.open(rival))
          .withMessageContaining(process);
    }
    assertThatIllegalStateException()
        .isThrownBy(() -> CacheDirectory.drop(site.directory()))
        .withMessageContaining(process);
  }

  @OnBothBackEnds
  void aCacheInAnotherProcessIsNamedAndUndisturbed(Setup setup) {
    Site site = new Site(root, setup);
    try (ChildJvm node = Node.filled(site)) {
      assertAllStartsFail(site, node.pid());
      assertThat(node.ask("shutDown")).isEqualTo("SUCCESS");
      site.assertWhole();
    }
  }

  /** Closing any descriptor of a file would drop the process's lock on it. */
  @ParameterizedTest
  @EnumSource(names = {"FILE", "FILE_BY_JDK", "ROCKSDB"})
  void aRefusalWithinTheJvmLeavesTheLocksAgainstOtherProcesses(Setup setup) throws IOException {
    Site site = new Site(root, setup);
    long self = ProcessHandle.current().pid();
    try (HybridCache cache = HybridCache.create(site.config());
        ChildJvm node = site.start(Node.class)) {
      Items.put(cache, 0, Items.COUNT, 1);
      assertAllStartsFail(site, self);
      assertAllStartsFail(
          new Site(Files.createSymbolicLink(root.resolve("alias"), root), setup), self);
      assertThat(CacheDirectory.inspect(site.directory()).state()).isEqualTo("running");

      assertThat(node.ask("create")).contains("persistence directory", "process " + self);
      assertThat(node.ask("openElsewhere")).contains("flash path", "process " + self);
    }
    site.assertWhole();
  }

  @Test
  void aCacheWhoseDirectoryWasDeletedStillHoldsItsMemory() throws IOException {
    Site site = new Site(root, Setup.FILE);
    try (ChildJvm node = Node.filled(site)) {
      Trees.delete(site.directory());
      assertThatIllegalStateException()
          .isThrownBy(() -> HybridCache.create(site.ramOnly().build()))
          .withMessageContaining("process " + node.pid());
      assertThat(node.ask("hits 0 " + Items.COUNT + " 1")).isEqualTo("" + Items.COUNT);
      assertThat(node.ask("shutDown")).isEqualTo("FILE_DELETED");
    }
  }

  /** The child of {@link #inspectingNeverMakesAStartFail}. */
  static final class Inspector {
    public static void main(String[] args) throws IOException {
      Path directory = Site.parse(args).directory();
      System.out.println(CacheDirectory.inspect(directory).state());
      while (System.in.available() == 0) {
        var unused = CacheDirectory.inspect(directory);
      }
    }
  }

  @Test
  void inspectingNeverMakesAStartFail() {
    Site site = new Site(root, Setup.FILE).filled();
    try (ChildJvm inspector = site.start(Inspector.class)) {
      assertThat(inspector.readLine()).isEqualTo("shut down cleanly");
      for (int start = 0; start < 10; start++) {
        assertThat(HybridCache.attach(site.config()).shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
      }
      inspector.send("stop");
      assertThat(inspector.finish()).isEmpty();
    }
  }
}
