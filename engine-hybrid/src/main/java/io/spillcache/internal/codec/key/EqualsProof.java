package io.spillcache.internal.codec.key;

import io.spillcache.internal.codec.Refusal;
import io.spillcache.internal.codec.Shape;
import io.spillcache.internal.codec.key.ClassFile.Member;
import io.spillcache.internal.codec.key.Facts.FieldOf;
import io.spillcache.internal.codec.key.Facts.Side;
import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Proves that a class's {@code equals} is true exactly when certain fields are equal. No sample of
 * keys could: one that ignores case looks like any other until an eviction misses.
 *
 * <p>It follows every path through the method's bytecode for two distinct objects of the class,
 * with symbols for their fields. Each path to true must have found the same fields equal, and each
 * path to false a difference. It knows the few instructions and calls that IDEs, Lombok and Kotlin
 * generate, and refuses a class that uses any other.
 */
final class EqualsProof {
  /**
   * What was proved.
   *
   * @param family the class, or the superclass with whose objects it can be equal
   */
  record Result(Class<?> family, Set<Field> fields) {}

  /** The value of {@code getClass()}. */
  private record ClassOf(Side side) {}

  /** A method's result: an {@code Integer} constant, or a symbol. */
  private record Outcome(Object value, Facts facts) {}

  private record State(int at, List<Object> stack, Map<Integer, Object> locals, Facts facts) {
    Object peek(int below) {
      return stack.get(stack.size() - 1 - below);
    }

    /** The state after an instruction of some length, which pops and pushes. */
    State next(int length, int pops, Object... pushes) {
      List<Object> changed = new ArrayList<>(stack.subList(0, stack.size() - pops));
      changed.addAll(List.of(pushes));
      return new State(at + length, changed, locals, facts);
    }

    State with(Facts learnt) {
      return new State(at, stack, locals, learnt);
    }

    State store(int length, int local) {
      Map<Integer, Object> changed = new HashMap<>(locals);
      changed.put(local, peek(0));
      return new State(at, stack, changed, facts).next(length, 1);
    }

    State load(int length, int local) {
      return next(length, 0, Objects.requireNonNull(locals.get(local)));
    }
  }

  private static final String EQUALS = "(Ljava/lang/Object;)Z";
  private static final Pattern SAYS_IF_EQUAL =
      Pattern.compile(
          "(java.util.Objects#equals|kotlin.jvm.internal.Intrinsics#areEqual"
              + "|com.google.common.base.Objects#equal"
              + "|org.springframework.util.ObjectUtils#nullSafeEquals)"
              + "\\((Ljava/lang/Object;){2}\\)Z");
  private static final Pattern SAYS_IF_ARRAYS_EQUAL =
      Pattern.compile(
          "java.util.(Arrays#(equals|deepEquals)\\(\\[[^I]*(I\\[I)?|Objects#deepEquals.*)\\)Z");
  private static final Pattern COMPARES =
      Pattern.compile(
          "java.lang.(Boolean|Byte|Short|Character|Integer|Long|Float|Double)#compare\\(.*");
  private static final Pattern KEEPS_EQUALITY =
      Pattern.compile(
          "java.lang.(\\w+#valueOf\\(.\\)Ljava/lang/(?!String).*"
              + "|Double#doubleToLongBits.*|Float#floatToIntBits.*)");
  private static final int MAX_CALL_DEPTH = 16;
  private static final int MAX_STATES = 100_000;

  private final Class<?> type;
  private final Map<Class<?>, ClassFile> files = new HashMap<>();
  private int callDepth;

  private EqualsProof(Class<?> type) {
    this.type = type;
  }

  /** Gives the proof's result, or throws a {@link Refusal}. */
  static Result of(Class<?> type) {
    return new EqualsProof(type).prove();
  }

  private Result prove() {
    if (type.isRecord() && hasGeneratedEquals()) {
      return new Result(type, Set.copyOf(Shape.instanceFields(type)));
    }
    Set<Result> results = new HashSet<>();
    Member equals = new Member(type.getName(), "equals", EQUALS);
    for (Outcome outcome : call(type, equals, List.of(Side.THIS, Side.OTHER), Facts.NONE)) {
      Facts facts = outcome.facts;
      if (!outcome.value.equals(facts.differ() ? 0 : 1)) {
        throw unclear("does not depend on the values of its fields alone");
      }
      if (!facts.differ()) {
        results.add(new Result(facts.family(), facts.equal()));
      }
    }
    if (results.size() != 1) {
      throw unclear("does not always compare the same fields");
    }
    return results.iterator().next();
  }

  private boolean hasGeneratedEquals() {
    try {
      Method equals = type.getMethod("equals", Object.class);
      try {
        ByteBuffer code = new ClassFile(type).code("equals", EQUALS);
        // It loads both objects, has one invokedynamic, and returns.
        return code != null && code.limit() == 8 && code.get(2) == (byte) 0xBA;
      } catch (IOException compiledInMemory) {
        return Modifier.isFinal(equals.getModifiers());
      }
    } catch (NoSuchMethodException e) {
      throw new IllegalStateException("every class has equals", e);
    }
  }

  /** Runs the method that {@code start} or its nearest superclass has. */
  private Set<Outcome> call(Class<?> start, Member method, List<Object> arguments, Facts facts) {
    for (Class<?> owner = start; owner != Object.class; owner = owner.getSuperclass()) {
      ClassFile file = files.computeIfAbsent(owner, this::read);
      ByteBuffer code = file.code(method.name(), method.descriptor());
      if (code != null) {
        return run(file, code, arguments, facts);
      }
    }
    throw method.name().equals("equals")
        ? unclear("compares by identity")
        : unclear("calls " + method.name());
  }

  private ClassFile read(Class<?> owner) {
    try {
      return new ClassFile(owner);
    } catch (IOException e) {
      throw unclear("cannot be read (" + e + ")");
    }
  }

  private Set<Outcome> run(ClassFile file, ByteBuffer code, List<Object> arguments, Facts facts) {
    Map<Integer, Object> locals = new HashMap<>();
    arguments.forEach(argument -> locals.put(locals.size(), argument));
    Deque<State> open = new ArrayDeque<>(List.of(new State(0, List.of(), locals, facts)));
    Set<State> seen = new HashSet<>();
    Set<Outcome> outcomes = new HashSet<>();
    callDepth++;
    while (!open.isEmpty()) {
      if (callDepth > MAX_CALL_DEPTH || seen.size() > MAX_STATES) {
        throw unclear("is too intricate");
      }
      State state = open.pop();
      int opcode = code.get(state.at) & 0xFF;
      if (opcode >= 0xAC && opcode <= 0xB0) { // ireturn to areturn
        outcomes.add(new Outcome(state.peek(0), state.facts));
      } else if (seen.add(state)) {
        open.addAll(step(file, code, opcode, state));
      }
    }
    callDepth--;
    return outcomes;
  }

  /** The states that can follow an instruction. */
  private List<State> step(ClassFile file, ByteBuffer code, int opcode, State state) {
    if (opcode >= 0x1A && opcode <= 0x2D) { // iload_0 to aload_3
      return List.of(state.load(1, (opcode - 0x1A) % 4));
    } else if (opcode >= 0x3B && opcode <= 0x4E) { // istore_0 to astore_3
      return List.of(state.store(1, (opcode - 0x3B) % 4));
    }
    int operand = state.at + 2 < code.limit() ? code.getChar(state.at + 1) : 0;
    return switch (opcode) {
      case 0x03, 0x04 -> List.of(state.next(1, 0, opcode - 0x03)); // iconst_0, iconst_1
      case 0x15, 0x16, 0x17, 0x18, 0x19 -> List.of(state.load(2, operand >> 8));
      case 0x36, 0x37, 0x38, 0x39, 0x3A -> List.of(state.store(2, operand >> 8));
      case 0x57 -> List.of(state.next(1, 1)); // pop
      case 0x59 -> List.of(state.next(1, 0, state.peek(0))); // dup
      case 0x94 -> compare(state, 1, 0, false); // lcmp
      case 0x99, 0x9A -> branch(isZero(state), opcode == 0x99, (short) operand);
      case 0x9F, 0xA0 -> branch(compare(state, 0, 1, false), opcode == 0x9F, (short) operand);
      case 0xA5, 0xA6 -> branch(isSame(state), opcode == 0xA5, (short) operand);
      case 0xC6, 0xC7 -> branch(isNull(state), opcode == 0xC6, (short) operand);
      case 0xA7 -> List.of(state.next((short) operand, 0)); // goto
      case 0xB4 -> List.of(state.next(3, 1, fieldOf(state.peek(0), file.member(operand))));
      case 0xB6, 0xB7, 0xB9 -> invoke(state, opcode, file.member(operand));
      case 0xB8 -> invokeStatic(state, file.member(operand));
      case 0xC0 -> List.of(narrow(state, file.className(operand)).next(3, 0)); // checkcast
      case 0xC1 -> { // instanceof
        side(state.peek(0));
        yield List.of(narrow(state, file.className(operand)).next(3, 1, 1));
      }
      case 0x95, 0x96, 0x97, 0x98 -> throw unclear("compares with == where Double.compare is due");
      default -> throw unclear("does more than compare fields");
    };
  }

  /** Jumps in those states whose test, which has left 1 or 0 on the stack, came out as wanted. */
  private static List<State> branch(List<State> tested, boolean wanted, int offset) {
    return tested.stream()
        .map(state -> state.next(state.peek(0).equals(wanted ? 1 : 0) ? offset : 3, 1))
        .toList();
  }

  private List<State> isZero(State state) {
    if (state.peek(0) instanceof Integer constant) {
      return List.of(state.next(0, 1, constant == 0 ? 1 : 0));
    }
    throw unclear("depends on the value of a field");
  }

  private static List<State> isNull(State state) {
    if (!(state.peek(0) instanceof FieldOf value)) {
      return List.of(state.next(0, 1, 0));
    }
    Boolean known = state.facts.nulls().get(value);
    return known != null
        ? List.of(state.next(0, 1, known ? 1 : 0))
        : List.of(
            state.with(state.facts.withNull(value, true)).next(0, 1, 1),
            state.with(state.facts.withNull(value, false)).next(0, 1, 0));
  }

  private List<State> isSame(State state) {
    if (state.peek(0) instanceof Side && state.peek(1) instanceof Side) {
      return List.of(state.next(0, 2, state.peek(0).equals(state.peek(1)) ? 1 : 0));
    } else if (state.peek(0) instanceof ClassOf one && state.peek(1) instanceof ClassOf two) {
      return List.of(
          (one.equals(two) ? state : state.with(state.facts.within(type))).next(0, 2, 1));
    }
    Field field = comparedField(state);
    if (field.getType().isEnum() || field.getType() == Class.class) {
      return compare(state, 0, 1, false);
    }
    // Two objects that are not the same may still be equal.
    return List.of(state.with(state.facts.withEqual(field)).next(0, 2, 1), state.next(0, 2, 0));
  }

  /** Compares a field of both objects, and pushes {@code ifEqual}, or the other of 0 and 1. */
  private List<State> compare(State state, int length, int ifEqual, boolean arraysByContent) {
    Field field = comparedField(state);
    if (field.getType().isArray() && !arraysByContent) {
      throw unclear("compares the array " + field.getName() + " by identity");
    }
    State equal = state.with(state.facts.withEqual(field)).next(length, 2, ifEqual);
    return state.facts.equal().contains(field)
        ? List.of(equal)
        : List.of(equal, state.with(state.facts.withDifference()).next(length, 2, 1 - ifEqual));
  }

  private Field comparedField(State state) {
    if (state.peek(0) instanceof FieldOf value && value.twin().equals(state.peek(1))) {
      return value.field();
    }
    throw unclear("compares a field with something other than its like");
  }

  private List<State> invoke(State state, int opcode, Member method) {
    int length = opcode == 0xB9 ? 5 : 3;
    int count = method.descriptor().startsWith("()") ? 1 : 2;
    boolean isEquals = method.name().equals("equals") && method.descriptor().equals(EQUALS);
    Object receiver = state.peek(count - 1);
    if (isEquals && receiver instanceof FieldOf) {
      return compare(state, length, 1, false);
    } else if (isEquals && receiver instanceof ClassOf) {
      return isSame(state).stream().map(same -> same.next(length, 0)).toList();
    } else if (!(receiver instanceof Side side)
        || !method.descriptor().matches("\\((L[^;]*;)?\\)[^V].*")) {
      throw unclear("calls " + method.name());
    } else if (method.name().equals("getClass")) {
      return List.of(state.next(length, 1, new ClassOf(side)));
    }
    Class<?> start = opcode == 0xB7 ? superclass(method.owner()) : type;
    List<Object> arguments = state.stack.subList(state.stack.size() - count, state.stack.size());
    return call(Objects.requireNonNullElse(start, Object.class), method, arguments, state.facts)
        .stream()
        .map(outcome -> state.with(outcome.facts).next(length, count, outcome.value))
        .toList();
  }

  private List<State> invokeStatic(State state, Member method) {
    String call = method.owner() + "#" + method.name() + method.descriptor();
    if (SAYS_IF_EQUAL.matcher(call).matches()) {
      return compare(state, 3, 1, false);
    } else if (SAYS_IF_ARRAYS_EQUAL.matcher(call).matches()) {
      return compare(state, 3, 1, true);
    } else if (COMPARES.matcher(call).matches()) {
      return compare(state, 3, 0, false);
    } else if (KEEPS_EQUALITY.matcher(call).matches()) {
      return List.of(state.next(3, 0));
    }
    throw unclear("calls " + method.name());
  }

  private State narrow(State state, String className) {
    if (!(state.peek(0) instanceof Side side)) {
      return state;
    }
    Class<?> tested = superclass(className);
    if (tested == null) {
      throw unclear("accepts a " + className);
    }
    return side == Side.OTHER ? state.with(state.facts.within(tested)) : state;
  }

  private FieldOf fieldOf(Object holder, Member member) {
    Class<?> owner = superclass(member.owner());
    for (Field field : owner == null ? List.<Field>of() : Shape.instanceFields(owner)) {
      if (field.getName().equals(member.name())) {
        return new FieldOf(side(holder), field);
      }
    }
    throw unclear("looks inside a field");
  }

  private Side side(Object symbol) {
    if (symbol instanceof Side side) {
      return side;
    }
    throw unclear("looks inside a field");
  }

  /** The class or its superclass of this name. */
  private @Nullable Class<?> superclass(String name) {
    Class<?> found = type;
    while (found != null && !found.getName().equals(name)) {
      found = found.getSuperclass();
    }
    return found;
  }

  private Refusal unclear(String fault) {
    return KeyShape.unpromised(type, "its equals " + fault);
  }
}
