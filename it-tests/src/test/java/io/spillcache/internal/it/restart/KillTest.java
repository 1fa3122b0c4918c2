package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.support.ChildJvm;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Real kills, on the system's shared memory. {@code -Dkills=200} makes the long run, which the
 * timeout allows for.
 */
@Timeout(value = 900, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class KillTest {
  private static final int KILLS = Integer.getInteger("kills", 12);
  private static final long SEED = Long.getLong("seed", 1);

  @TempDir Path root;

  private final Ledger ledger = new Ledger();
  private final Map<String, Integer> moments = new TreeMap<>();

  /** How long each phase last took. A JVM's first start also loads classes and libraries. */
  private final Map<String, Long> nanos = new HashMap<>();

  @AfterEach
  void freeSharedMemory() throws IOException {
    CacheDirectory.drop(new Site(root, Setup.FILE).directory());
  }

  @ParameterizedTest
  @EnumSource
  void nothingTornReplacedOrRemovedComesBack(Setup setup) throws IOException {
    killOften(setup, false, Math.max(1, KILLS / Setup.values().length));
  }

  @OnBothBackEnds
  void norAfterAKillInASaveOrAResize(Setup setup) throws IOException {
    killOften(setup, true, Math.max(2, KILLS / 6));
  }

  private void killOften(Setup setup, boolean changing, int kills) throws IOException {
    Site site = new Site(root, setup, true);
    Random random = new Random(SEED + setup.name().hashCode());
    for (int run = 0; run < kills; run++) {
      try (ChildJvm victim =
          site.start(
              Victim.class,
              "-Drun=" + run,
              "-Dchanging=" + changing,
              "-Dseed=" + random.nextLong(),
              "-Djava.io.tmpdir=" + root,
              "-Djna.tmpdir=" + root)) {
        // The sixth phase is a second shutdown, and the seventh a second change of sizes.
        int passing = changing ? 6 - run % 2 : (run + 4) % 6;
        kill(victim, passing, random);
        if (passing == 6) {
          ledger.allowColdStart();
        }
      }
      // Otherwise the next victim finds the remains, and may be killed while it recovers them.
      if (run == kills - 1 || random.nextInt(4) > 0) {
        check(changing ? site.asStored() : site.config(), random.nextBoolean());
      }
    }
    assertThat(ledger.hits()).isGreaterThan(100L * kills);
    if (System.getProperty("kills") != null) {
      System.out.println(setup + ": kills " + moments + ", values checked " + ledger.hits());
    }
  }

  /** Lets some phases pass, and kills at a random moment of the next. */
  private void kill(ChildJvm victim, int passing, Random random) {
    String phase = "first " + awaitPhase(victim);
    for (int passed = 0; passed < passing; passed++) {
      long since = System.nanoTime();
      victim.send("go");
      String next = awaitPhase(victim);
      nanos.put(phase, System.nanoTime() - since);
      phase = next;
    }
    victim.send("go");
    LockSupport.parkNanos(random.nextLong(nanos.get(phase)));
    List<String> rest = victim.kill();
    rest.forEach(ledger::hear);
    boolean late = rest.stream().anyMatch(line -> line.matches("(next|started|stopped) .*"));
    moments.merge(late ? "between phases" : phase, 1, Integer::sum);
  }

  private String awaitPhase(ChildJvm victim) {
    while (true) {
      String line = victim.readLine();
      ledger.hear(line);
      if (line.startsWith("next ")) {
        return line.substring("next ".length());
      }
    }
  }

  private void check(CacheConfig config, boolean shutDown) {
    try (Engine cache = Engine.start(config, Intent.OPEN, Seams.REAL)) {
      ledger.started(cache.startMode());
      cache.flush();
      cache.checkInvariants();
      long[] versions = Items.versionsIn(cache, 0, Victim.ITEMS);
      for (int item = 0; item < Victim.ITEMS; item++) {
        ledger.read(item, versions[item]);
      }
      if (!shutDown) {
        cache.abandon();
      }
    }
  }

  @Test
  void twentyKilledProcessesLeaveOneCachesFilesAndNoLibraries() throws IOException {
    Path scratch = Files.createDirectory(root.resolve("tmp"));
    String[] flags = {"-Djava.io.tmpdir=" + scratch, "-Djna.tmpdir=" + scratch};
    for (int run = 0; run < 20; run++) {
      Setup setup = run < 6 ? Setup.ROCKSDB : run % 2 == 0 ? Setup.FILE : Setup.FILE_BY_JDK;
      Site site = new Site(root, setup);
      if (run == 6) {
        Trees.delete(site.flash());
      }
      try (ChildJvm node = site.start(Node.class, flags)) {
        Node.tell(node, run % 3 == 0 ? "create" : "open");
      }
      assertThat(Trees.files(site.memory())).hasSize(2);
      assertThat(Trees.files(site.directory())).hasSize(3);
      assertThat(scratch).isEmptyDirectory();
    }
  }
}
