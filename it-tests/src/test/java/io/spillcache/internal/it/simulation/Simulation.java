package io.spillcache.internal.it.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.CacheStats;
import io.spillcache.DropReason;
import io.spillcache.NvmState;
import io.spillcache.ShutdownStatus;
import io.spillcache.StartMode;
import io.spillcache.WriteHandle;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.it.history.Client;
import io.spillcache.internal.it.history.Trial;
import io.spillcache.internal.it.simulation.SimulatedDevice.Faults;
import io.spillcache.internal.persist.Intent;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;

/** One seed, from the first start to the last check. */
final class Simulation {
  private static final int STEPS = 300;

  private final long seed;
  private final SplittableRandom random;
  private final Plan plan;
  private final Coverage coverage;
  private final Machine machine;
  private final Trial trial;
  private final Set<Client> calling = new HashSet<>();
  private final List<WriteHandle> ballast = new ArrayList<>();
  private SimulatedScheduler scheduler;

  /** Whether other clients may call while one call waits. */
  private boolean crowded;

  /** Whether a fault, or a kill in the middle of a record, may have damaged the log. */
  private boolean mayBeDamaged;

  private long digest;
  private int step;

  Simulation(long seed, Path directory, Coverage coverage) {
    this.seed = seed;
    this.coverage = coverage;
    random = new SplittableRandom(seed);
    plan = Plan.of(random);
    machine = new Machine(plan, directory, random, coverage);
    trial =
        new Trial(
            plan.workload(), random, future -> scheduler.awaitCalmly(future, Scheduler.FOREVER));
    mayBeDamaged = !plan.faults().equals(Faults.NONE);
    if (plan.hasPassingFaults()) {
      trial.distrustMisses();
    }
  }

  /** Returns a digest of the cache's figures after every step. */
  @CanIgnoreReturnValue
  long run() {
    Mishaps.begin(plan.errors() ? random.split() : null, this::noteError, trial::fail);
    try {
      start(Intent.CREATE);
      for (step = 0; step < STEPS; step++) {
        pinBallast();
        step();
        check();
      }
      finish();
      return digest;
    } catch (RuntimeException | Error failure) {
      throw new AssertionError(
          "seed %d fails at step %d: %s%n%s%n%s"
              .formatted(seed, step, failure, plan, replayCommand(seed)),
          failure);
    } finally {
      Mishaps.arm(false);
      if (trial.cache() != null) {
        trial.expectClose();
        dropBallast();
        trial.cache().abandon();
      }
      machine.wipe();
    }
  }

  private void noteError() {
    trial.disturb();
    coverage.count("Errors thrown");
  }

  static String replayCommand(long seed) {
    return "Replay: mvn -Dquick -pl it-tests -am test -Dtest=SimulationTest#seeds"
        + " -Dsimulation.seeds=1 -Dsimulation.first="
        + seed;
  }

  private void start(Intent intent) {
    scheduler = new SimulatedScheduler(random, trial.ledger::advance, this::callIfCrowded);
    trial.use(machine.start(intent, trial, scheduler));
    coverage.count(trial.cache().startMode() + " starts");
  }

  private void pinBallast() {
    while (ballast.size() < plan.ballast()) {
      ballast.add(trial.cache().allocate("ballast", 60_000));
    }
  }

  private void dropBallast() {
    ballast.forEach(WriteHandle::close);
    ballast.clear();
  }

  private void step() {
    int dice = random.nextInt(1000);
    if (dice < 3) {
      rest();
    } else if (dice < 10 && plan.persistent()) {
      dropBallast();
      restart();
    } else if (dice < 30) {
      Mishaps.arm(true);
      scheduler.tick();
    } else {
      Mishaps.arm(true);
      crowded = true;
      for (int work = random.nextInt(plan.pace() + 1); work > 0; work--) {
        scheduler.runOne();
      }
      callIfCrowded();
      crowded = false;
    }
    Mishaps.arm(false);
  }

  private void callIfCrowded() {
    Client client = trial.clients.get(random.nextInt(trial.clients.size()));
    if (crowded && calling.add(client)) {
      coverage.count(calling.size() == 1 ? "calls" : "calls while another waits");
      try {
        client.step();
      } catch (RuntimeException | Error failure) {
        trial.fail(failure); // The engine's frames below might swallow it.
      }
      calling.remove(client);
    }
  }

  private void check() {
    trial.throwIfFailed();
    trial.cache().checkInvariants();
    CacheStats stats = trial.cache().stats();
    trial.checkBetweenCalls(stats);
    require(
        stats.openHandles() - ballast.size() <= trial.clients.stream().mapToInt(Client::open).sum(),
        "a handle has leaked");
    require(
        plan.flashBytes() == 0
            || trial.isDisturbed()
            || stats.spills() + stats.cleanEvictions() + stats.drops() == stats.ramEvictions(),
        "a RAM eviction is neither a spill, a clean eviction nor a drop");
    require(
        mayBeDamaged || stats.nvmUnreadable() + stats.nvmErrors() == 0,
        "a healthy device has lost a record");
    require(
        !plan.faults().equals(Faults.NONE)
            || trial.isDisturbed()
            || stats.drops(DropReason.DEVICE_BUSY) == 0,
        "a writer has given up on a healthy device");
    for (long figure :
        new long[] {
          stats.ramHits(),
          stats.nvmHits(),
          stats.ramItemBytes(),
          stats.nvmItems(),
          stats.nvmBytesWritten(),
          stats.nvmBytesRead(),
          trial.ledger.millis()
        }) {
      digest = 31 * digest + figure;
    }
  }

  private static void require(boolean condition, String fault) {
    if (!condition) {
      throw new AssertionError(fault);
    }
  }

  /** Lets everything end, and checks that no callback is missing. */
  private void rest() {
    dropBallast();
    trial.clients.forEach(Client::finish);
    do {
      scheduler.tick();
    } while (scheduler.settle() || trial.cache().stats().nvmState() == NvmState.STALLED);
    trial.checkAtRest();
  }

  private void restart() {
    CacheStats before = trial.cache().stats();
    coverage.count(before);
    coverage.count("runs that ended " + before.nvmState());
    int dice = random.nextInt(10);
    if (dice < 4) {
      kill();
    } else if (dice < 5) {
      kill();
      if (random.nextBoolean()) {
        machine.reboot();
      } else {
        machine.loseSharedMemory();
      }
      start(Intent.OPEN);
      assertThat(trial.cache().startMode()).isEqualTo(StartMode.COLD);
      assertThat(trial.cache().stats().items()).isZero();
      return;
    } else if (dice < 6) {
      trial.expectClose();
      closeAmidErrors();
      trial.clients.forEach(Client::letGo);
      scheduler.settle();
    } else if (shutDown()) {
      resume(dice);
      return;
    }
    start(Intent.OPEN);
  }

  /** A close that throws has saved nothing, or has not begun. */
  private void closeAmidErrors() {
    Mishaps.arm(true);
    try {
      trial.cache().close();
    } catch (VirtualMachineError thrown) {
      trial.fail(thrown);
      mayBeDamaged = true;
      coverage.count("closes that threw");
    }
    Mishaps.arm(false);
    trial.cache().close();
  }

  private void kill() {
    coverage.count("kills");
    mayBeDamaged = true;
    trial.expectClose();
    machine.killProcess();
    trial.cache().abandon();
    trial.clients.forEach(Client::letGo);
  }

  private boolean shutDown() {
    if (trial.cache().stats().openHandles() > 0) {
      assertThat(trial.cache().shutDown()).isEqualTo(ShutdownStatus.HANDLES_OPEN);
    }
    trial.clients.forEach(Client::finish);
    trial.expectClose();
    ShutdownStatus status = trial.cache().shutDown();
    scheduler.settle();
    coverage.count("shutdowns with " + status);
    if (status != ShutdownStatus.SUCCESS) {
      assertThat(status).isEqualTo(ShutdownStatus.FAILED_WRITE);
      assertThat(plan.faults()).isNotEqualTo(Faults.NONE);
    }
    return status == ShutdownStatus.SUCCESS;
  }

  /** After a clean shutdown. */
  private void resume(int dice) {
    if (dice < 9) {
      long owed = trial.callbacksOwed();
      boolean exact = plan.callback() && !mayBeDamaged && !trial.isDisturbed();
      start(Intent.ATTACH);
      if (exact) {
        assertThat(trial.cache().stats().items()).as("items kept").isEqualTo(owed);
      }
      return;
    }
    StartMode expected = plan.flashBytes() > 0 ? StartMode.NVM_ONLY : StartMode.COLD;
    switch (random.nextInt(3)) {
      case 0 -> machine.loseSharedMemory();
      case 1 -> machine.reboot();
      default -> {
        machine.changeRamSize();
        coverage.count("changes of RAM size");
        expected = StartMode.WARM;
      }
    }
    start(Intent.OPEN);
    assertThat(trial.cache().startMode()).isEqualTo(expected);
  }

  private void finish() {
    try {
      trial.clients.get(0).visitAll(false);
    } catch (UncheckedIOException incomplete) {
      trial.fail(incomplete);
    }
    trial.clients.forEach(Client::finish);
    trial.clients.get(0).clear();
    rest();
    CacheStats stats = trial.cache().stats();
    assertThat(stats.items()).as("items after a clear").isZero();
    assertThat(stats.ramItemBytes()).as("bytes after a clear").isZero();
    coverage.count(stats);
    coverage.count("runs that ended " + stats.nvmState());
  }
}
