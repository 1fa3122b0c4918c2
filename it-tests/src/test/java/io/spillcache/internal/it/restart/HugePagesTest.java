package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.jna.Function;
import com.sun.jna.Platform;
import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Scanner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The cache's account of its pages must be the kernel's. */
class HugePagesTest {
  private static final int RAM_KIB = 16 << 10;

  @TempDir Path root;

  static final class Observer {
    private static final int PR_SET_THP_DISABLE = 41;

    public static void main(String[] args) throws Exception {
      CacheConfig.Builder config = CacheConfig.builder().ramSize(RAM_KIB << 10);
      CacheConfig plain = config.build();
      CacheConfig persistent = config.persistence(Path.of(args[0])).build();
      observe("cold", persistent, "ShmemPmdMapped:");
      observe("warm", persistent, "ShmemPmdMapped:");
      Function.getFunction(Platform.C_LIBRARY_NAME, "prctl")
          .invokeInt(new Object[] {PR_SET_THP_DISABLE, 1L, 0L, 0L, 0L});
      observe("denied", persistent, "ShmemPmdMapped:");
      observe("denied plain", plain, "AnonHugePages:");
    }

    private static void observe(String name, CacheConfig config, String field) throws Exception {
      long before = kibibytes(field);
      try (HybridCache cache = HybridCache.open(config)) {
        Items.put(cache, 0, Items.COUNT, 1);
        for (Thread thread : Thread.getAllStackTraces().keySet()) {
          if (thread.getName().endsWith("-huge-pages")) {
            thread.join();
          }
        }
        assertThat(Items.hits(cache, 0, Items.COUNT, 1)).isEqualTo(Items.COUNT);
        boolean got = kibibytes(field) - before > RAM_KIB / 2;
        assertThat(cache.stats().hugePages()).as(name).isEqualTo(got);
        System.out.println(name + " " + got);
      }
    }

    private static long kibibytes(String field) throws IOException {
      return Files.readAllLines(Path.of("/proc/self/smaps")).stream()
          .filter(line -> line.startsWith(field))
          .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
          .sum();
    }
  }

  @Test
  void anOrdinaryTmpfsGivesThemUnlessTheProcessMayNotHaveThem() throws IOException {
    Path setting = Path.of("/sys/kernel/mm/transparent_hugepage/shmem_enabled");
    assumeTrue(Files.isReadable(setting) && !Files.readString(setting).contains("[deny]"));
    Scanner kernel = new Scanner(System.getProperty("os.version")).useDelimiter("\\D");
    assumeTrue(kernel.nextInt() * 100 + kernel.nextInt() >= 601, "Linux moves pages since 6.1");

    String setUp = Container.sharedMemory("size=17m");
    assertThat(Container.run(setUp, List.of(), Observer.class, root.toString()))
        .containsExactly("cold true", "warm true", "denied false", "denied plain false");
  }
}
