package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.persist.Metadata;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DirectoryCommandsTest {
  @TempDir Path home;

  @Test
  void inspectsAndDropsOnlyAStoppedCache() throws IOException {
    Path directory = home.resolve("cache");
    Path memory = Files.createDirectory(home.resolve("memory"));
    CacheConfig config =
        CacheConfig.builder()
            .ramSize(2 << 20)
            .nvm(NvmConfig.file(home.resolve("flash"), 4 << 20))
            .persistence(directory)
            .sharedMemoryDirectory(memory)
            .build();
    try (HybridCache cache = HybridCache.open(config)) {
      cache.addPool("images", 1 << 20).put("a", new byte[10]);
      assertThat(Cli.run("", "inspect", directory).text()).containsPattern("State +running");
      assertThat(Cli.run("", "drop", directory).status()).isEqualTo(1);
    }
    assertThat(Cli.run("", "inspect", directory).text())
        .contains("shut down cleanly", "everything (WARM)", "2 MiB, 1 item", "images, 1 MiB");

    assertThat(Cli.run("", "drop", directory).text()).contains("Removed").doesNotContain("Left");
    assertThat(memory).isEmptyDirectory();
    assertThat(home.toFile().list()).containsExactly("memory");
  }

  /** Leaves a stopped cache with all its files in one directory. */
  private Path stopped() {
    Path directory = home.resolve("cache");
    HybridCache.create(
            CacheConfig.builder()
                .ramSize(1 << 20)
                .nvm(NvmConfig.file(directory.resolve("log"), 1 << 20))
                .persistence(directory)
                .sharedMemoryDirectory(directory)
                .build())
        .close();
    return directory;
  }

  @Test
  void dropsWhatItCanFindOfADamagedCacheAndSaysWhatItLeft() throws IOException {
    Path directory = stopped();
    Files.writeString(directory.resolve("spillcache.meta"), "damaged");
    assertThat(Cli.run("", "drop", directory).text())
        .containsPattern("Removed .*\\.ram")
        .containsPattern("Left any flash tier.* the metadata is damaged")
        .containsPattern("Left .*cache, which holds log");
    assertThat(directory.toFile().list()).containsExactly("log");
  }

  @Test
  void doesNotDropALaterReleasesCache() throws IOException {
    Path directory = stopped();
    Path metadata = directory.resolve("spillcache.meta");
    ByteBuffer bytes = ByteBuffer.wrap(Files.readAllBytes(metadata));
    Files.write(metadata, bytes.putInt(8, Metadata.VERSION + 1).array());
    String[] before = directory.toFile().list();

    Cli run = Cli.run("", "drop", directory);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).contains("format " + (Metadata.VERSION + 1), "nothing was removed");
    assertThat(directory.toFile().list()).containsExactlyInAnyOrder(before);
  }

  @ParameterizedTest
  @ValueSource(strings = {"inspect", "drop"})
  void leavesAnotherDirectoryAlone(String command) throws IOException {
    Path notes = Files.writeString(home.resolve("notes.txt"), "mine");
    for (Path path : List.of(home, notes, home.resolve("missing"))) {
      Cli run = Cli.run("", command, path);
      assertThat(run.err()).contains(path.toString());
      assertThat(run.status()).isEqualTo(2);
    }
    assertThat(home.toFile().list()).containsExactly("notes.txt");
    assertThat(notes).hasContent("mine");
  }
}
