package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.StartMode;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Kills a start that takes a cache from version 1 to the present one. As for {@link KillTest}. */
@Timeout(value = 900, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MigrationKillTest {
  private static final int KILLS = Integer.getInteger("kills", 2);

  @TempDir Path root;

  /** Migrates two caches to learn how long that takes, and then a third. */
  static final class Migrator {
    public static void main(String[] args) throws IOException {
      Path zip = Path.of(args[0]);
      long nanos = 0;
      for (String name : new String[] {"first", "second", "victim"}) {
        Fixture fixture = Fixture.of(zip, Files.createDirectory(Path.of(args[1], name)));
        fixture.unpack(zip);
        fixture.settle();
        System.out.println(nanos);
        long[] began = new long[1];
        Seams timed =
            new Seams() {
              @Override
              public String bootId() {
                began[0] = System.nanoTime();
                return Fixture.ONE_BOOT.bootId();
              }
            };
        Engine cache = Engine.start(fixture.config(), Intent.OPEN, timed);
        nanos = System.nanoTime() - began[0];
        cache.abandon();
      }
      System.in.read();
    }
  }

  @Test
  void theCacheComesBackWholeOrAsAfterAnyKill() throws IOException {
    Random random = new Random(Long.getLong("seed", 1));
    Map<String, Integer> outcomes = new TreeMap<>();
    for (int run = 0; run < KILLS; run++) {
      Path zip = Fixture.zipsOf(1).get(run % 4);
      Path place = Files.createDirectory(root.resolve("run" + run));
      try (ChildJvm child = ChildJvm.start(Migrator.class, zip.toString(), place.toString())) {
        child.readLine();
        child.readLine();
        LockSupport.parkNanos(random.nextLong(Long.parseLong(child.readLine())));
        child.kill();
      }
      Fixture fixture = Fixture.of(zip, place.resolve("victim"));
      int version = CacheDirectory.inspect(fixture.directory()).metadata().version();
      try (Engine cache = Engine.start(fixture.config(), Intent.OPEN, Fixture.ONE_BOOT)) {
        if (version == 1 && !fixture.killed()) {
          assertThat(cache.startMode()).isEqualTo(StartMode.WARM);
          Stock.assertBothTiers(cache);
        } else {
          assertThat(cache.startMode()).isEqualTo(StartMode.NVM_ONLY);
          Stock.assertFlashOnly(cache, fixture.flashItems());
        }
      }
      outcomes.merge("version " + version, 1, Integer::sum);
    }
    if (System.getProperty("kills") != null) {
      System.out.println("migrations killed in " + outcomes);
    }
  }
}
