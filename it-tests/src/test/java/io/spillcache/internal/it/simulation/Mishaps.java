package io.spillcache.internal.it.simulation;

import io.spillcache.internal.it.history.Trial;
import java.util.Arrays;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Throws Errors in the middle of the engine's work, from the hooks that {@link MishapLoader}
 * plants. A place is the less likely to throw the more often a seed has passed it, so rare steps
 * get their turn too. One simulation runs at a time.
 */
public final class Mishaps {
  private static final int ALLOCATION_ODDS = 30;
  private static final int ACCESS_ODDS = 200;
  private static final int LONGEST_FULL_HEAP = 40;

  /** The places that the simulation itself provides. */
  static final int CLOCK = 0;

  static final int EXECUTOR = 1;
  static final int DEVICE = 2;
  static final int WAIT = 3;
  static final int FIRST_PLANTED = 4;

  private static final IdentityHashMap<Object, Integer> OPEN_CHANGES = new IdentityHashMap<>();
  private static final BitSet REACHED = new BitSet();
  private static final BitSet THROWN = new BitSet();
  private static final int[] VISITS = new int[1 << 14];

  private static @Nullable SplittableRandom random;
  private static Consumer<Throwable> onUnexpected = thrown -> {};
  private static Runnable onThrow = () -> {};
  private static boolean armed;
  private static boolean unwinding;
  private static int heapStaysFull;

  private Mishaps() {}

  /** Begins a seed. With no {@code dice} nothing is thrown in it. */
  static void begin(
      @Nullable SplittableRandom dice, Runnable thrown, Consumer<Throwable> unexpected) {
    random = dice;
    onThrow = thrown;
    onUnexpected = unexpected;
    Arrays.fill(VISITS, 0);
    OPEN_CHANGES.clear();
    unwinding = false;
    arm(false);
  }

  static void arm(boolean on) {
    armed = on && random != null;
    heapStaysFull = 0;
  }

  static int placesReached() {
    return REACHED.cardinality();
  }

  static int placesThatThrew() {
    return THROWN.cardinality();
  }

  private static boolean strikes(int place, int odds) {
    REACHED.set(place);
    return random.nextInt(odds * ++VISITS[place]) == 0;
  }

  private static <T extends Error> T thrownAt(int place, T error) {
    THROWN.set(place);
    unwinding = !OPEN_CHANGES.isEmpty();
    onThrow.run();
    return error;
  }

  /** Comes before whatever needs the Java heap, which now and then stays full for a while. */
  public static void allocation(int place) {
    if (!armed) {
      return;
    } else if (heapStaysFull > 0) {
      heapStaysFull--;
    } else if (strikes(place, ALLOCATION_ODDS)) {
      heapStaysFull = random.nextBoolean() ? 0 : random.nextInt(LONGEST_FULL_HEAP);
    } else {
      return;
    }
    throw thrownAt(place, new OutOfMemoryError(Trial.PLANTED));
  }

  /** Comes before each access to off-heap memory, and may cut a change short there. */
  public static void access(int place) {
    if (armed && !unwinding && !OPEN_CHANGES.isEmpty() && strikes(place, ACCESS_ODDS)) {
      throw thrownAt(place, new StackOverflowError(Trial.PLANTED));
    }
  }

  /** A class whose initializer throws is broken for good, so none may run once the cache does. */
  public static void initializing(String name) {
    if (armed) {
      onUnexpected.accept(new AssertionError(name + " is missing from Preload"));
    }
  }

  public static void beginChange(Object lock) {
    OPEN_CHANGES.merge(lock, 1, Integer::sum);
  }

  public static void endChange(Object lock) {
    OPEN_CHANGES.compute(lock, (same, open) -> open == 1 ? null : open - 1);
  }

  public static void repaired(Object lock) {
    OPEN_CHANGES.remove(lock);
    unwinding &= !OPEN_CHANGES.isEmpty();
  }

  /**
   * The engine survives anything, a fault of its own too, which must fail the seed all the same.
   */
  public static void survived(Throwable thrown) {
    if (!Trial.isPlanted(thrown)) {
      onUnexpected.accept(thrown);
    }
  }
}
