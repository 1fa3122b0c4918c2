package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.DAMAGED;
import static io.spillcache.CacheAttachException.Reason.MEMORY_LOST;
import static io.spillcache.CacheAttachException.Reason.NEWER_FORMAT;
import static io.spillcache.CacheAttachException.Reason.NVM_CHANGED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.CacheAttachException;
import io.spillcache.HybridCache;
import io.spillcache.Pool;
import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Metadata;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that change between two runs give right values or misses. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class DamageTest {
  @TempDir Path root;

  private interface Damage {
    void to(Path file) throws IOException;
  }

  private static void truncate(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    Files.write(file, Arrays.copyOf(bytes, bytes.length / 8));
  }

  private static void zero(Path file, int from) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, Math.min(from, bytes.length), bytes.length, (byte) 0);
    Files.write(file, bytes);
  }

  /** Opens, expects nothing but this version, and has the cache prove that it works. */
  @CanIgnoreReturnValue
  private static StartMode assertRightOrMissing(Site site, long version) {
    try (HybridCache cache = HybridCache.open(site.config())) {
      Items.hits(cache, 0, Items.COUNT, version);
      Items.put(cache, 0, Items.COUNT, version);
      assertThat(Items.hits(cache, 0, Items.COUNT, version)).isEqualTo(Items.COUNT);
      return cache.startMode();
    }
  }

  private static void assertKeepsRamAlone(Site site, long version) {
    try (HybridCache cache = HybridCache.open(site.config())) {
      assertThat(cache.stats().nvmItems()).isLessThan(20);
      assertThat(Items.hits(cache, 0, Items.COUNT, version)).isBetween(500, 750);
    }
    assertThat(assertRightOrMissing(site, version)).isEqualTo(StartMode.WARM);
  }

  @OnBothBackEnds
  void flashIsTruncatedZeroedOrDeleted(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    for (Damage damage : List.<Damage>of(DamageTest::truncate, f -> zero(f, 0), Files::delete)) {
      for (Path file : Trees.files(site.flash())) {
        damage.to(file);
      }
      assertThrows(CacheAttachException.class, () -> HybridCache.attach(site.config()));
      assertKeepsRamAlone(site, 1);
    }
  }

  @OnBothBackEnds
  void flashIsZeroedBehindItsLabel(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    for (Path file : Trees.files(site.flash())) {
      zero(file, 4096);
    }
    assertRightOrMissing(site, 1);
  }

  @OnBothBackEnds
  void flashIsSwappedForThatOfAnEarlierRun(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    Path older = root.resolve("older");
    Trees.copy(site.flash(), older);
    try (HybridCache cache = HybridCache.attach(site.config())) {
      Items.put(cache, 0, Items.COUNT, 2);
    }
    Trees.copy(older, site.flash());
    site.assertRefuses(site.config(), NVM_CHANGED);
    assertKeepsRamAlone(site, 2);
  }

  /** The label cannot show this, so each record has to. */
  @OnBothBackEnds
  void flashIsSwappedForAnEarlierStateOfTheKilledRun(Setup setup) throws IOException {
    Site site = new Site(root, setup).filled();
    Path older = root.resolve("older");
    Trees.copy(site.flash(), older);
    try (ChildJvm node = site.start(Node.class)) {
      Node.tell(node, "attach");
      // Past the end of the log, so that old records lie where new ones are expected.
      for (int version = 2; version <= 7; version++) {
        Node.tell(node, "put 0 " + Items.COUNT + " " + version);
      }
    }
    Trees.copyUnderLabel(older, site);
    assertThat(assertRightOrMissing(site, 7)).isEqualTo(StartMode.NVM_ONLY);
  }

  /**
   * A read of a block that the device lacks leaves in the buffer what an earlier read put there.
   */
  @Test
  void aBlockThatIsLostIsNotMadeUpFromAnEarlierRead() throws IOException {
    Site site = new Site(root, Setup.ROCKSDB);
    Path older = root.resolve("older");
    try (HybridCache cache = HybridCache.create(site.config())) {
      cache.addPool("small", 20_000);
      spillOneBlock(cache, 1, "key", "neighbour");
    }
    Trees.copy(site.flash(), older);
    Engine next = Engine.start(site.config(), Intent.ATTACH, Seams.REAL);
    spillOneBlock(next, 2, "key");
    next.abandon();
    Trees.copyUnderLabel(older, site);
    try (HybridCache cache = HybridCache.open(site.config())) {
      assertThat(cache.get("neighbour")).containsExactly(1);
      assertThat(cache.get("key")).isNull();
    }
  }

  private static void spillOneBlock(HybridCache cache, int value, String... keys) {
    Pool pool = cache.pool("small");
    for (String key : keys) {
      pool.put(key, new byte[] {(byte) value});
    }
    pool.resize(1);
    pool.resize(20_000);
    cache.flush();
    assertThat(cache.stats().ramItems()).isZero();
  }

  @Test
  void theDirectoryIsSwappedForThatOfAnEarlierRun() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    Path older = root.resolve("older");
    Trees.copy(site.directory(), older);
    try (HybridCache cache = HybridCache.attach(site.config())) {
      Items.put(cache, 0, Items.COUNT, 2);
    }
    Trees.copy(older, site.directory());
    assertThat(assertRightOrMissing(site, 2)).isEqualTo(StartMode.COLD);
  }

  @Test
  void sharedMemoryIsSwappedForThatOfAnEarlierRunOrTruncated() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    Path older = root.resolve("older");
    Trees.copy(site.memory(), older);
    try (HybridCache cache = HybridCache.attach(site.config())) {
      Items.put(cache, 0, Items.COUNT, 2);
    }
    Trees.copy(older, site.memory());
    assertThat(assertRightOrMissing(site, 2)).isEqualTo(StartMode.NVM_ONLY);
    for (Path file : site.memoryFiles()) {
      truncate(file);
      site.assertRefuses(site.config(), MEMORY_LOST);
      assertThat(assertRightOrMissing(site, 2))
          .isEqualTo(file.toString().endsWith(".ram") ? StartMode.NVM_ONLY : StartMode.WARM);
    }
  }

  @Test
  void everyByteOfTheMetadataIsChecked() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    byte[] whole = Files.readAllBytes(site.metadata());
    for (int offset = 0; offset < whole.length; offset++) {
      byte[] flipped = whole.clone();
      flipped[offset] ^= 1;
      for (byte[] damaged : List.of(flipped, Arrays.copyOf(whole, offset))) {
        assertThrows(Metadata.UnreadableException.class, () -> Metadata.decode(damaged));
      }
    }
    Trees.flipBit(site.metadata(), whole.length / 2);
    site.assertRefuses(site.config(), DAMAGED);
    assertThat(assertRightOrMissing(site, 1)).isEqualTo(StartMode.COLD);
  }

  @Test
  void aNewerFormatIsNamed() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(site.metadata()));
    Files.write(site.metadata(), bytes.putInt(8, Metadata.VERSION + 1).array());
    assertThat(site.assertRefuses(site.config(), NEWER_FORMAT))
        .contains("format " + (Metadata.VERSION + 1));
    assertThat(assertRightOrMissing(site, 1)).isEqualTo(StartMode.COLD);
  }

  @Test
  void aDamagedSavedIndexIsNotUsed() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    site.loseMemory();
    Trees.flipBit(site.directory().resolve("spillcache.index"), 20_000);
    assertThat(CacheDirectory.inspect(site.directory()).keeps()).isEqualTo(StartMode.COLD);
    assertThat(assertRightOrMissing(site, 1)).isEqualTo(StartMode.COLD);
  }

  @Test
  void metadataWithBytesAfterItsEndIsRefused() throws IOException {
    byte[] whole = Files.readAllBytes(new Site(root, Setup.FILE).filled().metadata());
    byte[] longer = Fixture.withChecksum(Arrays.copyOf(whole, whole.length + 1));
    assertThat(assertThrows(Metadata.UnreadableException.class, () -> Metadata.decode(longer)))
        .hasMessageContaining("after its end");
  }

  /** As a release would leave it that changed the state and not the version: the checksums hold. */
  @ParameterizedTest
  @ValueSource(ints = {-1, 1})
  void savedRamStateOfAnotherLengthIsRefused(int extra) throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    Metadata old = Metadata.decode(Files.readAllBytes(site.metadata()));
    Metadata.Saved was = old.saved();
    byte[] state = Arrays.copyOf(was.ramState(), was.ramState().length + extra);
    Metadata changed =
        old.withSaved(
            new Metadata.Saved(
                state,
                was.indexBytes(),
                was.indexChecksum(),
                was.ramItems(),
                was.nvmItems(),
                was.groupsChecksum(),
                was.clockLead(),
                was.clockLatest()));
    Files.write(site.metadata(), changed.encode());
    try (RandomAccessFile ram = new RandomAccessFile(site.memoryFile(".ram").toFile(), "rw")) {
      ram.seek(36);
      ram.writeInt(changed.seal());
    }
    assertThat(site.assertRefuses(site.config(), DAMAGED))
        .contains(extra > 0 ? "too long" : "too short");
    assertThat(assertRightOrMissing(site, 1)).isEqualTo(StartMode.NVM_ONLY);
  }

  @Test
  void aDamagedIndexInMemoryGivesWayToTheSavedOne() throws IOException {
    Site site = new Site(root, Setup.FILE).filled();
    Trees.flipBit(site.memoryFile(".index"), 4096); // The log's tail.
    site.assertRefuses(site.config(), DAMAGED);
    HybridCache.open(site.config()).close();
    site.assertWhole();
  }

  @Test
  void aDamagedIndexAfterAKillStartsCold() throws IOException {
    Site site = new Site(root, Setup.ROCKSDB).filled();
    Engine.start(site.config(), Intent.ATTACH, Seams.REAL).abandon();
    Trees.flipBit(site.memoryFile(".index"), 4096);
    assertThat(assertRightOrMissing(site, 1)).isEqualTo(StartMode.COLD);
  }

  @ParameterizedTest
  @ValueSource(strings = {"CURRENT", "MANIFEST", ".sst"})
  void aDatabaseWithAFileMissingOrCutShortCostsFlashAlone(String name) throws IOException {
    Site site = new Site(root, Setup.ROCKSDB).filled();
    for (Damage damage : List.<Damage>of(Files::delete, file -> Files.write(file, new byte[1]))) {
      for (Path file : Trees.files(site.flash())) {
        if (file.getFileName().toString().contains(name)) {
          damage.to(file);
        }
      }
      assertKeepsRamAlone(site, 1);
    }
  }
}
