package io.spillcache.internal.codec.key;

import io.spillcache.internal.codec.Adapter;
import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.ClassRules;
import io.spillcache.internal.codec.Refusal;
import io.spillcache.internal.codec.Shape;
import io.spillcache.internal.codec.TextForms;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Writes just what a key's {@code equals} looks at, in the layout that {@link Tag} gives. */
final class KeyWriter {
  /** Writes the objects of one class. */
  private interface Form {
    void write(KeyOutput out, Object part, int depth);
  }

  private final ClassRules rules;
  private final ClassNames names;
  private final Map<Class<?>, Form> forms = new ConcurrentHashMap<>();

  /** Two classes that each accept any object could equal each other, so only one is taken. */
  private final AtomicReference<@Nullable Class<?>> acceptingAny = new AtomicReference<>();

  KeyWriter(ClassRules rules, ClassNames names) {
    this.rules = rules;
    this.names = names;
  }

  byte[] write(Object key) {
    KeyOutput out = new KeyOutput();
    writeByContent(out, key, 0);
    return out.toArray();
  }

  /** Writes a part whose holder compares it with {@code equals}. */
  private void write(KeyOutput out, @Nullable Object part, int depth) {
    if (part != null && part.getClass().isArray()) {
      throw new Refusal(part.getClass(), "what holds it compares arrays by identity; use a List");
    }
    writeByContent(out, part, depth);
  }

  /** Writes a part that may be an array. */
  private void writeByContent(KeyOutput out, @Nullable Object part, int depth) {
    if (part == null) {
      out.tag(Tag.NULL);
    } else if (depth >= KeyCodec.MAX_DEPTH) {
      throw new Refusal(part.getClass(), "it contains itself, or lies too deep in the key");
    } else {
      Form form = forms.get(part.getClass());
      if (form == null) {
        form = formOf(part);
        forms.put(part.getClass(), form);
      }
      form.write(out, part, depth + 1);
    }
  }

  private Form formOf(Object sample) {
    Class<?> type = sample.getClass();
    Adapter<?, ?> adapter = rules.adapterFor(type);
    if (adapter != null) {
      String name = names.nameOf(adapter.type());
      return (out, part, depth) ->
          writeByContent(out.tag(Tag.ADAPTED).text(name), adapter.standIn(part), depth);
    } else if (sample instanceof Enum<?> constant) {
      String name = names.nameOf(constant.getDeclaringClass());
      return (out, part, depth) -> out.tag(Tag.ENUM).text(name).text(((Enum<?>) part).name());
    } else if (type.isArray()) {
      return this::writeArray;
    } else if (sample instanceof List) {
      return (out, part, depth) -> writeList(out, (List<?>) part, depth);
    } else if (sample instanceof Set) {
      return (out, part, depth) -> writeSet(out, (Set<?>) part, depth);
    } else if (sample instanceof Map) {
      return (out, part, depth) -> writeMap(out, (Map<?, ?>) part, depth);
    }
    return ClassNames.isJdk(type) ? jdkFormOf(sample) : objectFormOf(type);
  }

  @SuppressWarnings("JavaUtilDate")
  private Form jdkFormOf(Object sample) {
    if (sample instanceof String) {
      return (out, part, depth) -> out.tag(Tag.STRING).text((String) part);
    } else if (sample instanceof Boolean) {
      return (out, part, depth) -> out.tag((Boolean) part ? Tag.TRUE : Tag.FALSE);
    } else if (sample instanceof Byte) {
      return (out, part, depth) -> out.tag(Tag.BYTE).number((Byte) part);
    } else if (sample instanceof Short) {
      return (out, part, depth) -> out.tag(Tag.SHORT).number((Short) part);
    } else if (sample instanceof Character) {
      return (out, part, depth) -> out.tag(Tag.CHAR).number((Character) part);
    } else if (sample instanceof Integer) {
      return (out, part, depth) -> out.tag(Tag.INT).number((Integer) part);
    } else if (sample instanceof Long) {
      return (out, part, depth) -> out.tag(Tag.LONG).number((Long) part);
    } else if (sample instanceof Float) {
      return (out, part, depth) -> out.tag(Tag.FLOAT).number(Float.floatToIntBits((Float) part));
    } else if (sample instanceof Double) {
      return (out, part, depth) ->
          out.tag(Tag.DOUBLE).number(Double.doubleToLongBits((Double) part));
    } else if (sample.getClass() == Date.class) {
      return (out, part, depth) -> out.tag(Tag.DATE).number(((Date) part).getTime());
    } else if (sample instanceof Class) {
      return (out, part, depth) -> out.tag(Tag.CLASS).text(nameOfClass((Class<?>) part));
    } else if (sample instanceof Optional) {
      return (out, part, depth) ->
          write(out.tag(Tag.OPTIONAL), ((Optional<?>) part).orElse(null), depth);
    }
    for (int i = 0; i < TextForms.ALL.size(); i++) {
      Adapter<?, String> form = TextForms.ALL.get(i);
      if (form.type().isInstance(sample)) {
        int place = i;
        return (out, part, depth) ->
            out.tag(Tag.TEXT_FORM).number(place).text(String.valueOf(form.standIn(part)));
      }
    }
    throw KeyShape.unpromised(sample.getClass(), "it is not one of the JDK's plain value types");
  }

  private String nameOfClass(Class<?> type) {
    Shape.requireNamed(type);
    return names.nameOf(type);
  }

  private Form objectFormOf(Class<?> type) {
    KeyShape key = KeyShape.of(type);
    if (key.acceptsAny()) {
      Class<?> first = acceptingAny.updateAndGet(known -> known == null ? type : known);
      if (first != null && first != type) {
        throw KeyShape.unpromised(type, "it may equal a " + first.getName() + " of the same text");
      }
    }
    Shape shape = key.shape();
    byte[] head =
        new KeyOutput()
            .tag(Tag.OBJECT)
            .text(names.nameOf(shape.type()))
            .number(key.fingerprint())
            .toArray();
    return (out, part, depth) -> {
      out.raw(head);
      @Nullable Object[] values = key.valuesOf(part);
      for (int i = 0; i < values.length; i++) {
        if (!type.isRecord() && shape.fields().get(i).getType().isArray()) {
          writeByContent(out, values[i], depth);
        } else {
          write(out, values[i], depth);
        }
      }
    };
  }

  private void writeArray(KeyOutput out, Object array, int depth) {
    int length = Array.getLength(array);
    if (array instanceof byte[] bytes) {
      out.tag(Tag.BYTES).number(length).raw(bytes);
      return;
    }
    // Arrays.deepEquals finds a String[] equal to an Object[] of the same strings.
    Class<?> component =
        array instanceof Object[] ? Object.class : array.getClass().componentType();
    out.tag(Tag.ARRAY).text(component.getName()).number(length);
    for (int i = 0; i < length; i++) {
      writeByContent(out, Array.get(array, i), depth);
    }
  }

  private void writeList(KeyOutput out, List<?> list, int depth) {
    Object[] elements = list.toArray();
    out.tag(Tag.LIST).number(elements.length);
    for (Object element : elements) {
      write(out, element, depth);
    }
  }

  private void writeSet(KeyOutput out, Set<?> set, int depth) {
    requireUsualEquality(set, set instanceof SortedSet<?> sorted ? sorted.comparator() : null);
    List<byte[]> members = new ArrayList<>();
    for (Object element : set) {
      KeyOutput member = new KeyOutput();
      write(member, element, depth);
      members.add(member.toArray());
    }
    writeSorted(out.tag(Tag.SET), members);
  }

  private void writeMap(KeyOutput out, Map<?, ?> map, int depth) {
    requireUsualEquality(map, map instanceof SortedMap<?, ?> sorted ? sorted.comparator() : null);
    List<byte[]> members = new ArrayList<>();
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      KeyOutput member = new KeyOutput();
      write(member, entry.getKey(), depth);
      write(member, entry.getValue(), depth);
      members.add(member.toArray());
    }
    writeSorted(out.tag(Tag.MAP), members);
  }

  private static void writeSorted(KeyOutput out, Collection<byte[]> members) {
    out.number(members.size());
    members.stream().sorted(Arrays::compareUnsigned).forEachOrdered(out::raw);
  }

  private static void requireUsualEquality(Object container, @Nullable Comparator<?> order) {
    if (container instanceof IdentityHashMap
        || !(order == null
            || order.equals(Comparator.naturalOrder())
            || order.equals(Comparator.reverseOrder()))) {
      throw KeyShape.unpromised(container.getClass(), "it does not compare members by equals");
    }
  }
}
