package io.spillcache.internal.it.restart;

import static io.spillcache.internal.it.restart.Container.sharedMemory;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A cache starts in whatever a container gives it, and says what it had to do without. */
class ContainerTest {
  private static final int ITEMS = 60_000;

  @TempDir Path root;

  /** Each step is a start, with its RAM in KiB and what follows. */
  static final class Steps {
    public static void main(String[] args) {
      Container.printLog();
      Path root = Path.of(args[0]);
      for (String step : List.of(args).subList(1, args.length)) {
        CacheConfig.Builder config =
            CacheConfig.builder().ramSize(Long.parseLong(step.replaceAll("\\D", "")) << 10);
        if (!step.contains("plain")) {
          config.persistence(root.resolve("cache"));
          config.nvm(
              NvmConfig.file(root.resolve(System.getProperty("flash", "flash")), 16 << 20)
                  .withMaxSpillWait(Duration.ofMinutes(1)));
        }
        try (Engine cache = Engine.start(config.build(), Intent.OPEN, Seams.REAL)) {
          work(cache, step);
        } catch (UncheckedIOException | IllegalArgumentException failure) {
          System.out.println("failed " + failure.getMessage());
        }
      }
    }

    private static void work(Engine cache, String step) {
      System.out.println("started " + cache.startMode() + " " + cache.stats().nvmItems());
      for (int item = 0; item < ITEMS && step.contains("fill"); item++) {
        cache.put("k" + item, ByteBuffer.allocate(100).putInt(item).array());
      }
      if (step.contains("check")) {
        System.out.println("hits " + hits(cache));
      }
      cache.flush();
      cache.checkInvariants();
      System.out.println("left " + cache.stats().nvmItems());
      if (step.contains("kill")) {
        cache.abandon();
      }
    }

    private static int hits(HybridCache cache) {
      int hits = 0;
      for (int item = 0; item < ITEMS; item += 100) {
        byte[] value = cache.get("k" + item);
        if (value != null) {
          assertThat(ByteBuffer.wrap(value).getInt()).isEqualTo(item);
          hits++;
        }
      }
      return hits;
    }
  }

  private List<String> run(String setUp, String steps, String... flags) {
    return Container.run(setUp, List.of(flags), Steps.class, (root + "," + steps).split(","));
  }

  private static List<Long> numbers(List<String> output, String prefix) {
    return output.stream()
        .filter(line -> line.startsWith(prefix))
        .map(line -> Long.valueOf(line.substring(prefix.length())))
        .toList();
  }

  private static List<String> warnings(List<String> output) {
    return output.stream().filter(line -> line.startsWith("WARNING")).toList();
  }

  @Test
  void anIndexThatFillsSharedMemoryComesBackAndIsShedWhereThereIsLessRoom() {
    // Beside the RAM file there is room for the headers and for 5 chunks of the index, then for 3.
    List<String> first = run(sharedMemory("size=1360k"), "1024 fill");
    assertThat(warnings(first)).singleElement().asString().contains("index cannot grow");
    long stored = numbers(first, "left ").get(0);

    List<String> same = run(sharedMemory("size=1360k"), "1024");
    assertThat(numbers(same, "started NVM_ONLY ")).containsExactly(stored);

    List<String> less = run(sharedMemory("size=1232k"), "1024 check kill,1088 check");
    List<Long> kept = numbers(less, "started NVM_ONLY ");
    assertThat(kept.get(0)).isBetween(stored * 2 / 5, stored * 3 / 5);
    assertThat(kept.get(1)).isBetween(stored / 4, stored * 2 / 5);
    assertThat(numbers(less, "hits ")).hasSize(2).allMatch(hits -> hits > 50);
    assertThat(warnings(less))
        .filteredOn(line -> line.contains("items on flash") && line.contains("--shm-size"))
        .hasSize(2);
  }

  private void assumeRootIsOnDisk() throws IOException {
    assumeFalse(Files.getFileStore(root).type().equals("tmpfs"));
  }

  @Test
  void aRamTierOnDiskIsLoggedWithItsCauseAndRemedy() throws IOException {
    assumeRootIsOnDisk();
    assertThat(warnings(run(sharedMemory("ro"), "1024")))
        .singleElement()
        .asString()
        .contains("on a disk, in " + root.toRealPath(), "/dev/shm is not writable")
        .contains("sharedMemoryDirectory");
  }

  @Test
  void soIsJnaThatCannotLoad() throws IOException {
    assumeRootIsOnDisk();
    List<String> output =
        run(
            sharedMemory("size=4m,noexec"),
            "8192 plain",
            "-Djna.tmpdir=/dev/shm",
            "-Djava.io.tmpdir=" + root);
    assertThat(output).contains("started COLD 0");
    assertThat(warnings(output))
        .singleElement()
        .asString()
        .contains("on a disk, in " + root, "too small", "JNA cannot load", "-Djna.tmpdir");
  }

  @Test
  void aDeviceThatIsMissingIsNotMadeAFile() {
    // Below /dev, but in a file system of the child's own.
    String setUp = sharedMemory("size=8m") + " && mount -t tmpfs tmpfs /dev/pts";
    assertThat(run(setUp, "1024", "-Dflash=/dev/pts/gone"))
        .containsExactly("failed flash path /dev/pts/gone names a device that is not there");
  }

  @Test
  void aFileThatIsTooLargeIsNamed() throws IOException {
    List<String> output = run(sharedMemory("size=64m") + " && ulimit -f 4096", "8192,1024");
    assertThat(output)
        .filteredOn(line -> line.startsWith("failed"))
        .satisfiesExactly(
            ram -> assertThat(ram).containsPattern("/dev/shm/spillcache-\\w+.ram: File too large"),
            flash -> assertThat(flash).contains("/flash: File too large", "ulimit -f"));
  }
}
