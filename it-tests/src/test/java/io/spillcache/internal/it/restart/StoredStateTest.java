package io.spillcache.internal.it.restart;

import static io.spillcache.CacheAttachException.Reason.DAMAGED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.spillcache.CacheConfig;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.GroupEnd;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import io.spillcache.internal.persist.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a cache keeps beside its items: its clock and its ended groups. */
class StoredStateTest {
  @TempDir Path root;

  private final AtomicLong wall = new AtomicLong(5000);
  private Site site;
  private Path groups;

  @BeforeEach
  void place() {
    site = new Site(root, Setup.FILE_BY_JDK);
    groups = site.directory().resolve("spillcache.groups");
  }

  private interface Run {
    void on(Storage storage) throws IOException;
  }

  /** A run that ends as a kill does, unless it saves. */
  private void run(CacheConfig.Builder config, StartMode expected, Run run) throws IOException {
    config.clock(() -> Instant.ofEpochMilli(wall.get()));
    Storage storage = Storage.open(config.build(), Intent.OPEN, Seams.REAL);
    try {
      assertThat(storage.startMode()).isEqualTo(expected);
      run.on(storage);
    } finally {
      storage.abort();
    }
  }

  private void run(StartMode expected, Run run) throws IOException {
    run(site.builder(), expected, run);
  }

  private static void save(Storage storage) {
    assertThat(storage.save(true, null)).isEqualTo(ShutdownStatus.SUCCESS);
  }

  private static GroupEnd end(String prefix, long from) {
    return new GroupEnd(prefix.getBytes(UTF_8), from, 2 * from, false);
  }

  private void stepBack(Storage storage, long millis) {
    long before = storage.clock().millis();
    wall.addAndGet(-millis);
    assertThat(storage.clock().millis()).isEqualTo(before);
  }

  private static void assertClock(Storage storage, long lead, long latest) {
    assertThat(List.of(storage.clock().lead(), storage.clock().latest()))
        .containsExactly(lead, latest);
  }

  @Test
  void theClockGoesOnAfterAShutdownWithoutFlash() throws IOException {
    run(
        site.ramOnly(),
        StartMode.COLD,
        storage -> {
          stepBack(storage, 700);
          save(storage);
        });
    run(site.ramOnly(), StartMode.WARM, storage -> assertClock(storage, 700, 5000));
    run(site.ramOnly(), StartMode.COLD, storage -> assertClock(storage, 0, 0));
  }

  @Test
  void theClockGoesOnAfterKillsAsLastRecorded() throws IOException {
    run(
        StartMode.COLD,
        storage -> {
          stepBack(storage, 700);
          storage.recordTime();
          stepBack(storage, 100);
        });
    run(StartMode.NVM_ONLY, storage -> assertClock(storage, 700, 5000));
    run(
        StartMode.NVM_ONLY,
        storage -> {
          assertThat(storage.clock().millis()).isEqualTo(5000);
          save(storage);
        });
    site.loseMemory();
    run(StartMode.NVM_ONLY, storage -> assertClock(storage, 800, 5000));
    run(StartMode.NVM_ONLY, storage -> assertClock(storage, 800, 5000));
  }

  @Test
  void theClockOfVersionOneGoesOnFromItsYoungestItem() throws IOException {
    Path zip = Fixture.FOLDER.resolve("1-file.zip");
    Fixture fixture = Fixture.of(zip, root);
    fixture.unpack(zip);
    fixture.settle();
    Storage storage = Storage.open(fixture.config(), Intent.ATTACH, Fixture.ONE_BOOT);
    try {
      assertClock(storage, 0, Stock.CLOCK.millis());
    } finally {
      storage.abort();
    }
  }

  @Test
  void endsOutlastKillsShutdownsAndRebootsUntilTheyAreSwept() throws IOException {
    GroupEnd longest = end("x".repeat(257), 9);
    run(
        StartMode.COLD,
        storage -> {
          storage.saveGroupEnd(end("one", 1));
          storage.saveGroupEnd(longest);
          long length = Files.size(groups);
          Thread.currentThread().interrupt();
          for (int time = 2; time <= 1000; time++) {
            storage.saveGroupEnd(end("one", time));
          }
          assertThat(Thread.interrupted()).isTrue();
          assertThat(groups).hasSize(length);
        });
    run(
        StartMode.NVM_ONLY,
        storage -> {
          assertThat(storage.groupEnds()).containsExactly(end("one", 1000), longest);
          storage.saveGroupEnd(new GroupEnd(longest.prefix(), 9, 18, true));
          storage.saveGroupEnd(end("two", 2));
        });
    run(
        StartMode.NVM_ONLY,
        storage -> {
          assertThat(storage.groupEnds()).containsExactly(end("one", 1000), end("two", 2));
          storage.saveGroupEnd(end("two", 3));
          save(storage);
          assertThrows(IOException.class, () -> storage.saveGroupEnd(end("two", 4)));
        });
    site.loseMemory();
    run(
        StartMode.NVM_ONLY,
        storage ->
            assertThat(storage.groupEnds()).containsExactly(end("one", 1000), end("two", 3)));
    site.loseMemory();
    run(StartMode.COLD, storage -> assertThat(storage.groupEnds()).isEmpty());
    run(StartMode.NVM_ONLY, storage -> assertThat(storage.groupEnds()).isEmpty());
  }

  @Test
  void anEndThatIsCutShortAnywhereGivesTheEarlierOrTheNew() throws IOException {
    run(StartMode.COLD, storage -> storage.saveGroupEnd(end("one", 1)));
    for (int cut = 32; cut <= Files.size(groups); cut += 3) {
      int written = cut;
      run(
          StartMode.NVM_ONLY,
          storage -> {
            assertThat(storage.groupEnds()).singleElement().isIn(end("one", 1), end("one", -7));
            storage.saveGroupEnd(end("one", 1));
            byte[] torn = Files.readAllBytes(groups);
            storage.saveGroupEnd(end("one", -7));
            System.arraycopy(Files.readAllBytes(groups), 0, torn, 0, written);
            Files.write(groups, torn);
          });
    }
  }

  @Test
  void aCacheWhoseEndsAreMissingDamagedOrOutOfDateStartsCold() throws IOException {
    for (int damage = 0; damage < 4; damage++) {
      byte[][] earlier = new byte[1][];
      run(
          StartMode.COLD,
          storage -> {
            storage.saveGroupEnd(end("one", 1));
            earlier[0] = Files.readAllBytes(groups);
            storage.saveGroupEnd(end("one", 2));
            save(storage);
          });
      switch (damage) {
        case 0 -> Files.delete(groups);
        case 1 -> Files.write(groups, Arrays.copyOf(Files.readAllBytes(groups), 32));
        case 2 -> Trees.flipBit(groups, 35);
        default -> Files.write(groups, earlier[0]);
      }
      site.assertRefuses(site.config(), DAMAGED);
      assertThat(CacheDirectory.inspect(site.directory()).keeps()).isEqualTo(StartMode.COLD);
    }
  }
}
