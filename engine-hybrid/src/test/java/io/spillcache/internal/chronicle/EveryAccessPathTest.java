package io.spillcache.internal.chronicle;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesStore;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Calls each method of Bytes that takes numbers, text, arrays, buffers or other Bytes, twice, with
 * different contents in the memory that it must not reach. That memory must stay as it is, and must
 * make no difference to what the call gives.
 */
class EveryAccessPathTest {
  private static final int MARGIN = 48;
  private static final int SIZE = 16;
  private static final int[] NUMBERS = {-8, -1, 0, 0, 1, 4, 8, 9, 15, 16, 17, 40};
  // These reach addresses of the caller's choosing, which the test does not have.
  private static final Set<String> RAW = Set.of("unsafeRead", "unsafeWrite");

  enum State {
    WRITABLE,
    READ_ONLY,
    CLOSED
  }

  @ParameterizedTest
  @EnumSource
  void staysWithinWhatItMayTouch(State state) throws Exception {
    List<UnaryOperator<Bytes<?>>> forms =
        List.of(bytes -> bytes, bytes -> bytes.bytesForRead().unchecked(true));
    Set<String> called = new HashSet<>();
    for (Method method : Bytes.class.getMethods()) {
      if (Modifier.isStatic(method.getModifiers())
          || method.isBridge()
          || method.getName().startsWith("reference")
          || RAW.contains(method.getName())
          || arguments(method, 0) == null) {
        continue;
      }
      called.add(method.getName());
      for (int seed = 0; seed < 4 + 10 * method.getParameterCount(); seed++) {
        UnaryOperator<Bytes<?>> form = forms.get(seed % 2);
        assertThat(call(method, seed, state, form, (byte) '1'))
            .as("%s with seed %d", method, seed)
            .isEqualTo(call(method, seed, state, form, (byte) '2'));
      }
    }
    assertThat(called).contains("readLong", "write", "copyTo", "move", "zeroOut", "prewrite");
  }

  private static String call(
      Method method, int seed, State state, UnaryOperator<Bytes<?>> form, byte hidden)
      throws Exception {
    byte[] before = new byte[2 * MARGIN + SIZE];
    Arrays.fill(before, hidden);
    if (state != State.CLOSED) {
      Arrays.fill(before, MARGIN, MARGIN + SIZE, (byte) 7);
    }
    ByteBuffer all = ByteBuffer.allocateDirect(before.length).put(before);
    ByteBuffer item = all.slice(MARGIN, SIZE);
    AtomicBoolean open = new AtomicBoolean(true);
    Bytes<?> view =
        ChronicleViews.of(state == State.READ_ONLY ? item.asReadOnlyBuffer() : item, open::get);
    Bytes<?> bytes = form.apply(view.readLimit(seed % 4 < 2 ? SIZE : SIZE / 2));
    open.set(state != State.CLOSED);

    Object[] arguments = arguments(method, seed);
    Object result;
    try {
      result = method.invoke(bytes, arguments);
    } catch (InvocationTargetException e) {
      result = e.getCause().getClass();
    }

    byte[] after = new byte[before.length];
    all.get(0, after);
    if (state == State.WRITABLE) {
      System.arraycopy(after, MARGIN, before, MARGIN, SIZE);
    }
    assertThat(after).as("memory after %s with seed %d", method, seed).isEqualTo(before);
    return show(result) + Arrays.stream(arguments).map(EveryAccessPathTest::show).toList();
  }

  private static String show(Object value) {
    if (value instanceof BytesStore<?, ?> store) {
      try {
        return show(store.readRemaining() > 1000 ? null : store.toByteArray());
      } catch (RuntimeException refused) {
        return refused.getClass().getName();
      }
    }
    if (value instanceof ByteBuffer buffer) {
      byte[] contents = new byte[buffer.capacity()];
      buffer.duplicate().clear().get(contents);
      return show(contents);
    }
    // Without identity hashes.
    return Arrays.deepToString(new Object[] {value}).replaceAll("@\\w+", "");
  }

  /** Seeded arguments, or null if a parameter is of a kind that holds no bytes. */
  @SuppressWarnings("UnnecessaryStringBuilder") // The method under test fills it.
  private static Object[] arguments(Method method, int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Object> arguments = new ArrayList<>();
    for (Class<?> type : method.getParameterTypes()) {
      int number = NUMBERS[random.nextInt(NUMBERS.length)];
      int length = Math.abs(number);
      Object argument =
          switch (type.getSimpleName()) {
            case "long" -> (long) number;
            case "int" -> number;
            case "short" -> (short) number;
            case "byte" -> (byte) number;
            case "char" -> '1';
            case "float" -> (float) number;
            case "double" -> (double) number;
            case "boolean" -> number > 4;
            case "byte[]" -> new byte[length];
            case "char[]" -> new char[length];
            case "String", "CharSequence" -> "1".repeat(length);
            case "StringBuilder", "Appendable" -> new StringBuilder();
            case "ByteBuffer" -> ByteBuffer.allocateDirect(length);
            case "OutputStream" -> new ByteArrayOutputStream();
            case "Bytes", "BytesOut", "BytesStore", "RandomDataInput" ->
                Bytes.allocateElasticOnHeap(256).append("1".repeat(length + 1));
            default -> null;
          };
      if (argument == null) {
        return null;
      }
      arguments.add(argument);
    }
    return arguments.toArray();
  }
}
