package io.spillcache.internal.codec.value;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.Shape;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Stores a record or a plain object by its fields. A value's first object of each class begins with
 * the class's fingerprint, so that nothing is read into fields of other names or types.
 */
final class FieldsSerializer extends Serializer<Object> {
  /** How a field is written. */
  private enum Slot {
    PRIMITIVE,
    /** It can hold one class only, which need not be named. */
    EXACT,
    NAMED
  }

  private final Shape shape;
  private final SerialHooks hooks;
  private final Cycles cycles;
  private final List<Slot> slots;
  private final long fingerprint;

  /** Whether the final object exists only once its fields are read. */
  private final boolean madeLast;

  FieldsSerializer(Graphs graphs, Class<?> type, SerialHooks hooks, Cycles cycles) {
    Shape.requireNamed(type);
    SerialHooks.requireStateInFields(type);
    shape = new Shape(type, field -> !Modifier.isTransient(field.getModifiers()));
    this.hooks = hooks;
    this.cycles = cycles;
    slots = shape.fields().stream().map(field -> slotOf(graphs, field)).toList();
    fingerprint =
        shape.fingerprint(
            field -> field.getGenericType().getTypeName() + "/" + slotOf(graphs, field));
    madeLast = type.isRecord() || hooks.resolver() != null;
  }

  private static Slot slotOf(Graphs graphs, Field field) {
    Class<?> type = field.getType();
    if (type.isPrimitive()) {
      return Slot.PRIMITIVE;
    }
    // The JDK's classes cost a byte to name, and releases differ on which of them are final.
    boolean exact =
        type == String.class
            || type.isEnum()
            || (Modifier.isFinal(type.getModifiers())
                && !type.isArray()
                && !ClassNames.isJdk(type));
    return exact && graphs.isPlain(type) ? Slot.EXACT : Slot.NAMED;
  }

  @Override
  public void write(Kryo kryo, Output output, Object object) {
    if (isFirstOfItsClass(kryo)) {
      output.writeLong(fingerprint);
    }
    if (madeLast) {
      cycles.beginPartsOf(object);
    }
    for (int i = 0; i < slots.size(); i++) {
      Object value = shape.get(object, i);
      Slot slot = slots.get(i);
      if (slot == Slot.PRIMITIVE) {
        kryo.writeObject(output, value);
      } else if (slot == Slot.NAMED) {
        kryo.writeClassAndObject(output, value);
      } else {
        output.writeBoolean(value != null);
        if (value != null) {
          kryo.writeObject(output, value);
        }
      }
    }
    if (madeLast) {
      cycles.endParts();
    }
  }

  @Override
  public Object read(Kryo kryo, Input input, Class<?> type) {
    if (isFirstOfItsClass(kryo) && input.readLong() != fingerprint) {
      throw new KryoException(shape.type().getName() + " has changed since the value was stored");
    }
    if (madeLast) {
      @Nullable Object[] values = new Object[slots.size()];
      for (int i = 0; i < values.length; i++) {
        values[i] = readField(kryo, input, i);
      }
      return hooks.readResolve(shape.create(values));
    }
    Object object = shape.blank();
    kryo.reference(object);
    for (int i = 0; i < slots.size(); i++) {
      shape.set(object, i, readField(kryo, input, i));
    }
    return object;
  }

  private @Nullable Object readField(Kryo kryo, Input input, int field) {
    Class<?> type = shape.fields().get(field).getType();
    return switch (slots.get(field)) {
      case PRIMITIVE -> kryo.readObject(input, type);
      case EXACT -> input.readBoolean() ? kryo.readObject(input, type) : null;
      case NAMED -> kryo.readClassAndObject(input);
    };
  }

  @SuppressWarnings("unchecked")
  private boolean isFirstOfItsClass(Kryo kryo) {
    return kryo.getGraphContext().put(this, this) == null;
  }
}
