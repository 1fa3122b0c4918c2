package io.spillcache.internal.it.interleaving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.jetbrains.lincheck.datastructures.ManagedStrategyGuaranteeKt.forClasses;

import io.spillcache.internal.core.Counters;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.Wyhash;
import io.spillcache.internal.it.history.Values;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.verifier.EpsilonVerifier;
import org.jetbrains.lincheck.jvm.agent.LincheckInstrumentation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Lincheck's model checker tries {@code -Dlincheck.orders} orders of each race, those with the
 * fewest thread switches first. It assumes sequential consistency, so it cannot judge the fences.
 */
public class LincheckTest {
  private static final int ORDERS = Integer.getInteger("lincheck.orders", 40);

  /** The first order includes instrumenting the engine, which a busy machine makes slow. */
  private static final long PATIENCE_MILLIS = TimeUnit.MINUTES.toMillis(5);

  private static final Pattern RACING =
      Pattern.compile(
          "io.spillcache.internal.(ram..*|hybrid..*|core.SpinningLock|it.interleaving.\\w*Races.*)");

  private static final Map<String, Function<Path, Race>> RACES =
      new TreeMap<>(
          Map.of(
              "copy, reuse", file -> new RamRaces.CopyAgainstReuse(),
              "pin, eviction", file -> new RamRaces.PinAgainstEviction(),
              "pin, move", file -> new RamRaces.PinAgainstMove(),
              "lookups, index growth", file -> new RamRaces.LookupsAgainstIndexGrowth(),
              "close, remove", file -> new RamRaces.CloseAgainstRemove(),
              "close, fill", FutureRaces.CloseAgainstFill::new,
              "cancel, completion", FutureRaces.CancelAgainstCompletion::new,
              "close, move to future", file -> new FutureRaces.CloseAgainstMoveToFuture(),
              "control", file -> new RamRaces.LostUpdate()));

  /** All races share one check, since each check instruments the classes anew. */
  @Test
  void onlyTheRaceWithAPlantedFaultHasAnOrderThatBreaksIt(@TempDir Path directory)
      throws NoSuchMethodException {
    Stage.flashFile = directory.resolve("flash");
    ModelCheckingOptions options =
        new ModelCheckingOptions()
            .iterations(0)
            .invocationsPerIteration(ORDERS)
            .invocationTimeout$lincheck(PATIENCE_MILLIS)
            // A split loops over a page's entries, which must not pass for spinning.
            .loopIterationsBeforeThreadSwitch(750)
            .loopBound(10_000)
            .verifier(EpsilonVerifier.class)
            .minimizeFailedScenario(false)
            // Lincheck does not see into direct buffers. This makes each access a place to switch.
            .addGuarantee(forClasses(Memory.class.getName()).allMethods().treatAsAtomic())
            .addGuarantee(
                forClasses("io.spillcache.internal.ram.RamIndex")
                    .methods("copyEntries", "hashOf")
                    .treatAsAtomic())
            .addGuarantee(
                forClasses(
                        Stage.class.getName(),
                        Values.class.getName(),
                        Counters.class.getName(),
                        Wyhash.class.getName(),
                        "io.spillcache.internal.ram.Heap")
                    .allMethods()
                    .ignore());
    for (String name : RACES.keySet()) {
      options.addCustomScenario(
          new ExecutionScenario(
              List.of(new Actor(Actors.class.getMethod("begin", String.class), List.of(name))),
              List.of(List.of(actor("first")), List.of(actor("second"))),
              List.of(actor("end")),
              null));
    }

    options.check(Actors.class);

    assertThat(Stage.FAULTS).containsOnlyKeys("control");
    assertThat(Stage.FAULTS.get("control")).hasMessage("an update was lost");
  }

  private static Actor actor(String method) throws NoSuchMethodException {
    return new Actor(Actors.class.getMethod(method), List.of());
  }

  /** What Lincheck calls. */
  public static final class Actors {
    private String name;
    private Race race;

    public void begin(String name) {
      this.name = name;
      race = Stage.set(name);
    }

    public void first() {
      try {
        race.first();
      } catch (RuntimeException | AssertionError fault) {
        Stage.note(name, fault);
      }
    }

    public void second() {
      try {
        race.second();
      } catch (RuntimeException | AssertionError fault) {
        Stage.note(name, fault);
      }
    }

    public void end() {
      Stage.clear(name, race);
    }
  }

  /** The work around a race, which Lincheck leaves alone. */
  private static final class Stage {
    static final Map<String, Throwable> FAULTS = new ConcurrentHashMap<>();
    static final Set<String> PREPARED = ConcurrentHashMap.newKeySet();
    static Path flashFile;

    static Race set(String name) {
      try {
        Race race = RACES.get(name).apply(flashFile);
        if (PREPARED.add(name)) {
          instrumentLoadedClasses();
        }
        return race;
      } catch (RuntimeException | AssertionError fault) {
        note(name, fault);
        throw fault;
      }
    }

    /** Lincheck would leave out the classes that were first used where it does not look. */
    private static void instrumentLoadedClasses() {
      LincheckInstrumentation lincheck = LincheckInstrumentation.INSTANCE;
      for (Class<?> loaded : lincheck.getInstrumentation().getAllLoadedClasses()) {
        if (!loaded.isHidden() && RACING.matcher(loaded.getName()).matches()) {
          lincheck.ensureClassHierarchyIsTransformed(loaded);
        }
      }
      lincheck.ensureClassHierarchyIsTransformed(CompletableFuture.class);
      lincheck.ensureClassHierarchyIsTransformed(AbstractQueuedSynchronizer.class);
    }

    static void note(String name, Throwable fault) {
      FAULTS.putIfAbsent(name, fault);
    }

    static void clear(String name, Race race) {
      try {
        race.validate();
      } catch (RuntimeException | AssertionError fault) {
        note(name, fault);
      } finally {
        race.cache.abandon();
      }
    }
  }
}
