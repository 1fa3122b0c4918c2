package io.spillcache.internal.codec.value;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Stores a collection or a map of the JDK's: its comparator if it is sorted, a count, and its
 * elements or its keys and values in turn.
 */
final class ContainerSerializer extends Serializer<Object> {
  private final boolean sorted;
  private final Function<@Nullable Comparator<Object>, Object> factory;
  private final UnaryOperator<Object> view;
  private final Cycles cycles;

  /** The factory makes an empty container, and the reader is given its view. */
  ContainerSerializer(
      Class<?> type,
      Function<@Nullable Comparator<Object>, Object> factory,
      UnaryOperator<Object> view,
      Cycles cycles) {
    sorted = SortedSet.class.isAssignableFrom(type) || SortedMap.class.isAssignableFrom(type);
    this.factory = factory;
    this.view = view;
    this.cycles = cycles;
  }

  @Override
  public void write(Kryo kryo, Output output, Object container) {
    if (sorted) {
      cycles.beginPartsOf(container);
      kryo.writeClassAndObject(
          output,
          container instanceof SortedSet<?> set
              ? set.comparator()
              : ((SortedMap<?, ?>) container).comparator());
      cycles.endParts();
    }
    Object[] members = membersOf(container);
    output.writeVarInt(members.length, true);
    for (Object member : members) {
      kryo.writeClassAndObject(output, member);
    }
  }

  /** A copy, since a concurrent container's size may change while it is written. */
  private static Object[] membersOf(Object container) {
    if (container instanceof Collection<?> elements) {
      return elements.toArray();
    }
    List<Object> members = new ArrayList<>();
    ((Map<?, ?>) container)
        .forEach(
            (key, value) -> {
              members.add(key);
              members.add(value);
            });
    return members.toArray();
  }

  @Override
  @SuppressWarnings("unchecked")
  public Object read(Kryo kryo, Input input, Class<?> type) {
    Object container =
        factory.apply(sorted ? (Comparator<Object>) kryo.readClassAndObject(input) : null);
    Object result = view.apply(container);
    kryo.reference(result);
    int count = input.readVarInt(true);
    if (count < 0 || count > input.limit() - input.position()) {
      throw new KryoException("a count is out of range");
    }
    Object[] members = new Object[count];
    for (int i = 0; i < count; i++) {
      members[i] = kryo.readClassAndObject(input);
    }
    fill(container, members);
    if (!(container instanceof List)) {
      cycles.ifCyclic(() -> fill(container, members));
    }
    return result;
  }

  @SuppressWarnings("unchecked")
  private static void fill(Object container, Object[] members) {
    if (container instanceof Map) {
      Map<Object, Object> map = (Map<Object, Object>) container;
      map.clear();
      for (int i = 0; i < members.length; i += 2) {
        map.put(members[i], members[i + 1]);
      }
    } else {
      Collection<Object> elements = (Collection<Object>) container;
      elements.clear();
      elements.addAll(Arrays.asList(members));
    }
  }
}
