package io.spillcache.internal.it.simulation;

import io.spillcache.CacheConfig;
import io.spillcache.internal.core.KeyHasher;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.Engine;
import io.spillcache.internal.it.history.Hashes;
import io.spillcache.internal.it.history.Trial;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.persist.Intent;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What outlasts a run of the cache: the disk, the files and the boot id. It starts the runs. */
final class Machine implements Seams {
  private final Plan plan;
  private final Path directory;
  private final SplittableRandom random;
  private final Coverage coverage;
  private final byte[] disk;
  private SimulatedScheduler scheduler;
  private @Nullable SimulatedDevice device;
  private int ramSize = Plan.MIB;
  private int boots;

  Machine(Plan plan, Path directory, SplittableRandom random, Coverage coverage) {
    this.plan = plan;
    this.directory = directory;
    this.random = random;
    this.coverage = coverage;
    disk = new byte[plan.flashBytes()];
  }

  Engine start(Intent intent, Trial trial, SimulatedScheduler scheduler) {
    this.scheduler = scheduler;
    InstantSource clock =
        () -> {
          Mishaps.allocation(Mishaps.CLOCK);
          return trial.ledger.instant();
        };
    CacheConfig.Builder config = CacheConfig.builder().ramSize(ramSize).clock(clock);
    if (plan.flashBytes() > 0) {
      config.nvm(plan.nvm(directory.resolve("flash")));
    }
    if (plan.callback()) {
      config.removeCallback(trial::onRemoved);
    }
    if (plan.persistent()) {
      config.persistence(directory.resolve("state"));
      config.sharedMemoryDirectory(directory.resolve("memory"));
    }
    return Engine.start(config.build(), intent, this);
  }

  void killProcess() {
    if (device != null) {
      device.kill();
    }
  }

  void reboot() {
    boots++;
  }

  void loseSharedMemory() {
    delete(directory.resolve("memory"));
  }

  void changeRamSize() {
    ramSize = ramSize == Plan.MIB ? Plan.MIB + Plan.MIB / 8 : Plan.MIB;
  }

  void wipe() {
    List.of("memory", "state", "flash").forEach(name -> delete(directory.resolve(name)));
  }

  private static void delete(Path tree) {
    if (!Files.exists(tree)) {
      return;
    }
    try (Stream<Path> paths = Files.walk(tree)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  @Override
  public Scheduler scheduler(String name) {
    return scheduler;
  }

  @Override
  public KeyHasher hasher(long seed) {
    return Hashes.of(seed, plan.colliding());
  }

  @Override
  public Device device(Device opened) {
    opened.close();
    device = new SimulatedDevice(disk, opened.span(), plan.faults(), random, coverage);
    scheduler.drive(device);
    return device;
  }

  @Override
  public long random() {
    return random.nextLong();
  }

  @Override
  public String bootId() {
    return "boot " + boots;
  }
}
