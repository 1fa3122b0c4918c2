package io.spillcache.internal.it.scenario;

import static io.spillcache.internal.it.scenario.Rig.KIB;
import static io.spillcache.internal.it.scenario.Rig.MIB;
import static io.spillcache.internal.it.scenario.Values.value;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.ReadHandle;
import io.spillcache.internal.it.support.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * A fallback is silent, and passes every other test. Here the cache's own account and the kernel's
 * must both match what the {@link Host} allows. A child JVM has no rings but this cache's.
 */
@EnabledOnOs(
    value = OS.LINUX,
    architectures = {"amd64", "aarch64"})
class TunedPathTest {
  @TempDir Path directory;

  @Test
  void theDefaultTakesAllThatTheKernelAllows() throws IOException {
    String ioPath = Host.bestIoPath(directory);
    boolean hugePages = Host.allowsHugePages();

    assertThat(ChildJvm.run(List.of(), Observer.class, directory.toString(), "default"))
        .contains("ioPath " + ioPath, "ring open " + ioPath.equals("io_uring"))
        .contains("hugePages " + hugePages)
        .containsAll(directIo(ioPath))
        .containsAll(hugePages ? List.of("huge pages advised true", "JNA loaded true") : List.of());
  }

  @Test
  void withoutNativeAccessOnlyTheJdkIsUsed() {
    String ioPath = Host.jdkIoPath(directory);

    assertThat(ChildJvm.run(List.of(), Observer.class, directory.toString(), "jdk"))
        .contains("ioPath " + ioPath, "ring open false", "JNA loaded false")
        .contains("hugePages false", "huge pages advised false")
        .containsAll(directIo(ioPath));
  }

  /** The buffered path may keep a descriptor with which it tried direct I/O. */
  private static List<String> directIo(String ioPath) {
    return ioPath.equals("jdk") ? List.of() : List.of("O_DIRECT true");
  }

  static final class Observer {
    private static final int O_DIRECT =
        System.getProperty("os.arch").equals("aarch64") ? 0x10000 : 0x4000;
    private static final Pattern RANGE = Pattern.compile("([0-9a-f]+)-([0-9a-f]+) ");

    public static void main(String[] args) throws IOException {
      Path flash = Path.of(args[0]).toRealPath().resolve("flash");
      CacheConfig.Builder config =
          CacheConfig.builder().ramSize(8 * MIB).nvm(NvmConfig.file(flash, 32 * MIB));
      if (args[1].equals("jdk")) {
        config.nativeAccess(false);
      }
      try (HybridCache cache = HybridCache.create(config.build())) {
        for (int i = 0; i < 400; i++) {
          cache.put("k" + i, value("k" + i, 1, 32 * KIB));
          if (i % 50 == 49) {
            cache.flush(); // So that a slow disk drops nothing.
          }
        }
        for (int i = 0; i < 400; i++) {
          assertThat(Values.versionOf("k" + i, cache.get("k" + i))).isEqualTo(1);
        }
        assertThat(cache.stats().nvmReads()).isPositive();

        System.out.println("ioPath " + cache.stats().ioPath());
        System.out.println("hugePages " + cache.stats().hugePages());
        System.out.println("ring open " + !flagsOfOpen("anon_inode:[io_uring]").isEmpty());
        System.out.println(
            "O_DIRECT "
                + flagsOfOpen(flash.toString()).stream().anyMatch(f -> (f & O_DIRECT) != 0));
        System.out.println("JNA loaded " + isJnaLoaded());
        try (ReadHandle item = cache.find("k0")) {
          System.out.println("huge pages advised " + isAdvisedHuge(item));
        }
      }
    }

    /** The flags of each descriptor that leads to the target. */
    private static List<Integer> flagsOfOpen(String target) throws IOException {
      List<Integer> flags = new ArrayList<>();
      try (Stream<Path> open = Files.list(Path.of("/proc/self/fd"))) {
        for (Path descriptor : open.toList()) {
          if (leadsTo(descriptor, target)) {
            Files.readAllLines(Path.of("/proc/self/fdinfo").resolve(descriptor.getFileName()))
                .stream()
                .filter(line -> line.startsWith("flags:"))
                .forEach(line -> flags.add(Integer.parseInt(line.replaceAll("\\D", ""), 8)));
          }
        }
      }
      return flags;
    }

    private static boolean leadsTo(Path descriptor, String target) throws IOException {
      try {
        return Files.readSymbolicLink(descriptor).toString().equals(target);
      } catch (NoSuchFileException closedMeanwhile) {
        return false;
      }
    }

    /** JNA sets this property when it links its library. */
    private static boolean isJnaLoaded() {
      return Boolean.getBoolean("jna.loaded");
    }

    /** Whether pages are in fact huge depends on fragmentation; the mapping's flag does not. */
    private static boolean isAdvisedHuge(ReadHandle item) throws IOException {
      long address;
      try {
        address = Pointer.nativeValue(Native.getDirectBufferPointer(item.memory()));
      } catch (LinkageError noNativeCalls) {
        return false;
      }
      boolean inside = false;
      for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
        Matcher range = RANGE.matcher(line);
        if (range.lookingAt()) {
          inside =
              Long.parseUnsignedLong(range.group(1), 16) <= address
                  && address < Long.parseUnsignedLong(range.group(2), 16);
        } else if (inside && line.startsWith("VmFlags:")) {
          return line.contains(" hg");
        }
      }
      throw new AssertionError("no mapping holds the item");
    }
  }
}
