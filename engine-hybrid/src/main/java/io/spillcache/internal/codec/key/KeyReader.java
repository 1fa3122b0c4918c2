package io.spillcache.internal.codec.key;

import io.spillcache.internal.codec.Adapter;
import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.ClassRules;
import io.spillcache.internal.codec.Shape;
import io.spillcache.internal.codec.TextForms;
import java.lang.reflect.Array;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads one key, which is equal to the one that was written. */
final class KeyReader {
  private static final Tag[] TAGS = Tag.values();

  private final ClassRules rules;
  private final ClassNames names;
  private final ByteBuffer in;
  private int depth;

  KeyReader(ClassRules rules, ClassNames names, byte[] bytes) {
    this.rules = rules;
    this.names = names;
    in = ByteBuffer.wrap(bytes);
  }

  Object readAs(Type declared) {
    Object key = DeclaredTypes.fit(read(), declared);
    require(!in.hasRemaining(), "bytes follow its end");
    return Objects.requireNonNull(key, "the key is null");
  }

  @SuppressWarnings("JavaUtilDate")
  private @Nullable Object read() {
    require(depth++ <= KeyCodec.MAX_DEPTH, "it nests too deeply");
    Object part =
        switch (TAGS[in.get()]) {
          case NULL -> null;
          case FALSE -> false;
          case TRUE -> true;
          case BYTE -> (byte) number();
          case SHORT -> (short) number();
          case CHAR -> (char) number();
          case INT -> (int) number();
          case LONG -> number();
          case FLOAT -> Float.intBitsToFloat((int) number());
          case DOUBLE -> Double.longBitsToDouble(number());
          case STRING -> text();
          case TEXT_FORM -> TextForms.ALL.get((int) number()).original(text());
          case DATE -> new Date(number());
          case ENUM -> constant(names.classOf(text()), text());
          case CLASS -> names.classOf(text());
          case OPTIONAL -> Optional.ofNullable(read());
          case LIST -> elements(new ArrayList<>());
          case SET -> elements(new LinkedHashSet<>());
          case MAP -> map();
          case BYTES -> bytes();
          case ARRAY -> array(names.classOf(text()));
          case OBJECT -> object(names.classOf(text()));
          case ADAPTED -> adapterOf(text()).original(read());
        };
    depth--;
    return part;
  }

  private static Object constant(Class<?> type, String name) {
    return Stream.of(type.getEnumConstants())
        .filter(constant -> ((Enum<?>) constant).name().equals(name))
        .findAny()
        .orElseThrow(() -> new IllegalArgumentException(type.getName() + " has no " + name));
  }

  private Adapter<?, ?> adapterOf(String name) {
    return rules.adapters().stream()
        .filter(adapter -> adapter.type().getName().equals(name))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException(name + " has no adapter"));
  }

  private Object elements(Collection<@Nullable Object> elements) {
    for (int left = count(); left > 0; left--) {
      elements.add(read());
    }
    return elements;
  }

  private Object map() {
    Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
    for (int left = count(); left > 0; left--) {
      map.put(read(), read());
    }
    return map;
  }

  private byte[] bytes() {
    byte[] bytes = new byte[count()];
    in.get(bytes);
    return bytes;
  }

  private Object array(Class<?> component) {
    Object array = Array.newInstance(component, count());
    for (int i = 0; i < Array.getLength(array); i++) {
      Array.set(array, i, read());
    }
    return array;
  }

  private Object object(Class<?> type) {
    require(!ClassNames.isJdk(type), "it names a class of the JDK as a plain object");
    KeyShape key = KeyShape.of(type);
    require(number() == key.fingerprint(), type.getName() + " has changed");
    Shape shape = key.shape();
    @Nullable Object[] values = new Object[shape.fields().size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = DeclaredTypes.fit(read(), shape.fields().get(i).getGenericType());
    }
    return shape.create(values);
  }

  private String text() {
    char[] chars = new char[count()];
    for (int i = 0; i < chars.length; i++) {
      chars[i] = (char) unsigned();
    }
    return new String(chars);
  }

  /** The number of things to come, each of which takes a byte or more. */
  private int count() {
    long count = number();
    require(count >= 0 && count <= in.remaining(), "a count is out of range");
    return (int) count;
  }

  private long number() {
    long zigzag = unsigned();
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  private long unsigned() {
    long number = 0;
    for (int shift = 0; ; shift += 7) {
      byte next = in.get();
      number |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return number;
      }
    }
  }

  private static void require(boolean holds, String fault) {
    if (!holds) {
      throw new IllegalArgumentException(fault);
    }
  }
}
