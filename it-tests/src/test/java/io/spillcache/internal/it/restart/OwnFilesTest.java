package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.DAMAGED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A cache's files are its owner's alone, and it touches no others. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class OwnFilesTest {
  @TempDir Path root;

  @OnBothBackEnds
  void everyFileIsPrivateEvenAnAdoptedFlashPath(Setup setup) throws IOException {
    Site site = new Site(root, setup);
    Files.setPosixFilePermissions(
        setup.rocksDb ? Files.createDirectory(site.flash()) : Files.createFile(site.flash()),
        PosixFilePermissions.fromString("rwxrwxrwx"));
    site.filled();
    for (Path top : List.of(site.directory(), site.memory(), site.flash())) {
      assertThat(Trees.files(top)).isNotEmpty();
      for (Path path : Trees.list(top)) {
        assertThat(Trees.permissions(path)).as("%s", path).endsWith("------");
      }
    }
  }

  private void assertEveryStartRefuses(Site site, String why) throws IOException {
    Map<Path, String> before = Trees.describe(site.memory());
    assertThat(site.assertRefuses(site.config(), DAMAGED)).contains(why);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> HybridCache.open(site.config()))
        .withMessageContaining(why);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> HybridCache.create(site.config()))
        .withMessageContaining(why);
    assertThat(Trees.describe(site.memory())).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(strings = {".ram", ".index"})
  void aLinkOrAStrangeFileInPlaceOfSharedMemoryIsRefused(String suffix) throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    Path file = site.memoryFile(suffix);
    Path aside = Files.move(file, root.resolve("aside"));

    Files.createSymbolicLink(file, aside);
    assertEveryStartRefuses(site, "is a link");
    Files.delete(file);

    Files.createLink(file, aside);
    assertEveryStartRefuses(site, "is a hard link");
    Files.delete(file);

    PrivateFiles.createFile(file);
    Files.writeString(file, "somebody's notes");
    assertEveryStartRefuses(site, "magic number");

    Files.move(aside, file, StandardCopyOption.REPLACE_EXISTING);

    site.assertWhole();
  }

  @OnBothBackEnds
  void filesThatAMountHasOpenedToTheGroupAreKeptAndClosedAgain(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    for (Path file : Trees.files(root)) {
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-rw----"));
    }
    site.assertWhole();
    for (Path file : Trees.files(root)) {
      assertThat(Trees.permissions(file)).as("%s", file).isEqualTo("rw-------");
    }
  }

  @Test
  void anotherUsersSharedMemoryIsRefusedButAnAdministratorCanDropIt() throws IOException {
    assumeTrue(Files.getAttribute(root, "unix:uid").equals(0), "only root can give a file away");
    Site site = new Site(root, Setup.FILE).filled();
    for (Path file : Trees.files(root)) {
      Files.setAttribute(file, "unix:uid", 54_321);
    }
    assertEveryStartRefuses(site, "belongs to");
    assertThat(CacheDirectory.inspect(site.directory()).keeps()).isEqualTo(StartMode.WARM);
    assertThat(CacheDirectory.drop(site.directory()).deleted()).isNotEmpty();
    assertThat(Trees.files(root)).isEmpty();
  }

  @Test
  void aFileThatOnlyStartsWithZerosIsNotTakenForTheFlashTier() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    byte[] image = new byte[2 << 20];
    image[40_000] = 1;
    Files.write(site.flash(), image);
    // The length that counts is the stored one, not the one that is configured now.
    for (long bytes : List.of(Setup.FILE.flashBytes(), (long) image.length)) {
      CacheConfig config = site.ramOnly().nvm(Setup.FILE.nvm(site.flash(), bytes)).build();
      assertThatIllegalArgumentException()
          .isThrownBy(() -> HybridCache.open(config).close())
          .withMessageContaining("left untouched");
    }
    assertThat(Files.readAllBytes(site.flash())).isEqualTo(image);
  }

  @Test
  void aLinkInPlaceOfTheLockIsNotWrittenThrough() throws IOException {
    Site site = new Site(root, Setup.FILE);
    Path notes = Files.writeString(root.resolve("notes"), "somebody's notes");
    Files.createSymbolicLink(
        Files.createDirectory(site.directory()).resolve("spillcache.lock"), notes);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> HybridCache.open(site.config()))
        .withMessageContaining("is a link");
    assertThat(site.assertRefuses(site.config(), DAMAGED)).contains("is a link");
    assertThat(notes).hasContent("somebody's notes");
  }

  @OnBothBackEnds
  void createAndDropDeleteOnlyWhatTheCacheMade(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    List<Path> others = new ArrayList<>();
    for (Path top : List.of(site.directory(), site.memory(), site.flash())) {
      if (Files.isDirectory(top)) {
        others.add(Files.writeString(top.resolve("spillcache-notes.ram"), "mine"));
      }
    }
    site.filled();
    assertThat(CacheDirectory.drop(site.directory()).deleted()).isNotEmpty();
    assertThat(Trees.files(root)).containsExactlyInAnyOrderElementsOf(others);
  }

  @Test
  void droppingACopyOfTheDirectoryLeavesTheOriginalWhole() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    Path copy = root.resolve("copy");
    Trees.copy(site.directory(), copy);
    assertThat(CacheDirectory.drop(copy).left())
        .singleElement()
        .asString()
        .contains("flash, which belongs to the cache in");
    assertThat(copy).doesNotExist();
    site.assertWhole();
  }

  @Test
  void droppingAMovedDirectoryFindsItsMemoryAndFlash() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    assertThat(CacheDirectory.drop(Files.move(site.directory(), root.resolve("b"))).deleted())
        .isNotEmpty();
    assertThat(Trees.files(root)).isEmpty();
  }

  @Test
  void flashThatAnotherCacheHasTakenOverIsNotTheDirectorysAnyMore() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    try (HybridCache other =
        HybridCache.open(site.builder().persistence(root.resolve("b")).build())) {
      assertThat(CacheDirectory.inspect(site.directory()).why()).contains("is not as this cache");
      CacheDirectory.Dropped dropped = CacheDirectory.drop(site.directory());
      assertThat(dropped.deleted()).isNotEmpty();
      assertThat(dropped.left()).singleElement().asString().contains("no longer this cache's");
      assertThat(other.shutDown()).isEqualTo(ShutdownStatus.SUCCESS);
    }
  }

  @OnBothBackEnds
  void inspectForetellsTheStartAndChangesNothing(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    assertForetold(site, StartMode.WARM);
    site.loseMemory();
    assertForetold(site, StartMode.NVM_ONLY);
    Engine.start(site.config(), Intent.ATTACH, Seams.REAL).abandon();
    assertForetold(site, StartMode.NVM_ONLY);
    Trees.delete(site.flash());
    assertForetold(site, StartMode.WARM);
    Trees.delete(site.flash());
    site.loseMemory();
    assertForetold(site, StartMode.COLD);
  }

  private void assertForetold(Site site, StartMode mode) throws IOException {
    Map<Path, String> before = Trees.describe(root);
    assertThat(CacheDirectory.inspect(site.directory()).keeps()).isEqualTo(mode);
    assertThat(Trees.describe(root)).isEqualTo(before);
    try (HybridCache cache = HybridCache.open(site.config())) {
      assertThat(cache.startMode()).isEqualTo(mode);
    }
  }

  @Test
  void sharedMemoryThatIsTooSmallIsAClearErrorAndCostsTheOldCacheNothing() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    long largest = 4L << 40;
    assumeTrue(Files.getFileStore(root).getUsableSpace() < largest / 2);
    assertThatExceptionOfType(UncheckedIOException.class)
        .isThrownBy(() -> HybridCache.open(site.builder().ramSize(largest).build()))
        .withMessageContainingAll("has room for", "--shm-size", "ramSize", "sharedMemoryDirectory");
    site.assertWhole();
  }
}
