package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.IN_USE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.spillcache.CacheAttachException;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.core.Libc;
import io.spillcache.internal.persist.CacheDirectory;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** On a loop device over a file of the test's own, where the machine allows one. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class BlockDeviceTest {
  private static final int BYTES = 8 << 20;
  private static final int READ_EXCLUSIVE = 0x80;

  @TempDir Path root;

  private Path device;

  @BeforeEach
  void attachLoopDevice() throws IOException {
    assumeTrue(Libc.available() && Container.succeeds(List.of("losetup", "--version")));
    Path image = Files.write(root.resolve("image"), new byte[BYTES]);
    Process losetup = new ProcessBuilder("losetup", "--find", "--show", image.toString()).start();
    String name = new String(losetup.getInputStream().readAllBytes(), UTF_8).strip();
    assumeTrue(losetup.onExit().join().exitValue() == 0, "this user may not make a loop device");
    device = Path.of(name);
  }

  @AfterEach
  void detachLoopDevice() {
    if (device != null) {
      assertThat(Container.succeeds(List.of("losetup", "--detach", device.toString()))).isTrue();
    }
  }

  private CacheConfig config(Setup setup, long bytes) {
    NvmConfig nvm = NvmConfig.file(device, bytes).withMaxSpillWait(Duration.ofMinutes(1));
    return new Site(root, setup).ramOnly().nvm(nvm).build();
  }

  private void write(long offset, int value) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(device.toFile(), "rwd")) {
      file.seek(offset);
      file.write(value);
    }
  }

  private byte[] contents() throws IOException {
    byte[] bytes = new byte[BYTES];
    try (RandomAccessFile file = new RandomAccessFile(device.toFile(), "r")) {
      file.readFully(bytes);
    }
    return bytes;
  }

  private void assertRefusedUntouched() throws IOException {
    byte[] before = contents();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> HybridCache.open(config(Setup.FILE, BYTES / 2)))
        .withMessageContaining("left untouched");
    assertThat(contents()).isEqualTo(before);
  }

  @ParameterizedTest
  @EnumSource(names = {"FILE", "FILE_BY_JDK"})
  void aDeviceHoldsTheFlashTierAndStaysAfterADrop(Setup setup) throws IOException {
    CacheConfig config = config(setup, BYTES);
    String mode = Trees.permissions(device);
    try (HybridCache cache = HybridCache.open(config)) {
      Items.put(cache, 0, Items.COUNT, 1);
    }
    try (HybridCache cache = HybridCache.attach(config)) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(Items.COUNT);
    }
    assertThat(CacheDirectory.drop(config.persistence().orElseThrow()).left())
        .singleElement()
        .asString()
        .contains("now free");
    assertThat(Trees.permissions(device)).isEqualTo(mode);
    try (HybridCache cache = HybridCache.open(config)) {
      assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isZero();
    }
  }

  @Test
  void itIsHeldExclusively() {
    CacheConfig config = config(Setup.FILE, BYTES);
    try (HybridCache cache = HybridCache.open(config)) {
      assertThat(cache.put("k", new byte[1])).isTrue();
      assertThat(Libc.open(Libc.pathOf(device), READ_EXCLUSIVE, 0)).isNegative();
    }
    int other = Libc.open(Libc.pathOf(device), READ_EXCLUSIVE, 0);
    try {
      assertThatIllegalStateException()
          .isThrownBy(() -> HybridCache.open(config))
          .withMessageContaining("mounted");
      assertThat(
              assertThrows(CacheAttachException.class, () -> HybridCache.attach(config)).reason())
          .isEqualTo(IN_USE);
    } finally {
      Libc.close(other);
    }
  }

  @Test
  void oneThatHoldsAnythingElseIsRefusedUntouched() throws IOException {
    // A partition table, ext4, Btrfs, data anywhere, and a RAID's last sector.
    for (long offset : new long[] {510, 1080, 65_600, BYTES / 3, BYTES - 1}) {
      write(offset, 0x55);
      assertRefusedUntouched();
      write(offset, 0);
    }
    HybridCache.open(config(Setup.FILE, BYTES)).close();
    write(510, 0x55);
    assertRefusedUntouched();
  }

  @Test
  void oneThatIsTooSmallIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> HybridCache.open(config(Setup.FILE, 2 * BYTES)))
        .withMessageContaining("a device of " + BYTES);
  }
}
