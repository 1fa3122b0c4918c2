package io.spillcache.internal.codec.key;

import io.spillcache.internal.codec.Refusal;
import io.spillcache.internal.codec.Shape;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import org.jspecify.annotations.Nullable;

/**
 * The fields that decide whether two objects of a class are equal.
 *
 * @param shape of the class itself, or of a superclass whose objects its own are equal to
 * @param isPartial whether the class has other fields too
 * @param acceptsAny whether its {@code equals} takes an object of any class, by its text
 */
record KeyShape(Shape shape, long fingerprint, boolean isPartial, boolean acceptsAny) {
  private static final ClassValue<KeyShape> SHAPES =
      new ClassValue<>() {
        @Override
        protected KeyShape computeValue(Class<?> type) {
          return examine(type);
        }
      };

  static KeyShape of(Class<?> type) {
    return SHAPES.get(type);
  }

  static Refusal unpromised(Class<?> type, String reason) {
    return new Refusal(
        type,
        reason
            + ", so equal keys might not meet; use a record, a string or an adapter in its place");
  }

  private static KeyShape examine(Class<?> type) {
    Shape.requireNamed(type);
    EqualsProof.Result equality = EqualsProof.of(type);
    boolean acceptsAny = equality.family() == Object.class;
    Class<?> family = acceptsAny ? type : equality.family();
    if (family != type
        && (Modifier.isAbstract(family.getModifiers())
            || !equality.equals(EqualsProof.of(family)))) {
      throw unpromised(type, "its equals accepts any " + family.getName());
    }
    Shape shape = new Shape(family, equality.fields()::contains);
    for (Field field : shape.fields()) {
      if (!DeclaredTypes.canFill(field.getType())) {
        throw new Refusal(
            type, "its field " + field.getName() + " must be declared as a List, a Set or a Map");
      }
    }
    return new KeyShape(
        shape,
        shape.fingerprint(field -> field.getGenericType().getTypeName()),
        shape.fields().size() < Shape.instanceFields(type).size(),
        acceptsAny);
  }

  /** The values of the deciding fields, from which an equal key can be made. */
  @Nullable Object[] valuesOf(Object key) {
    @Nullable Object[] values = new Object[shape.fields().size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = shape.get(key, i);
    }
    if (isPartial && !isRebuiltFrom(values, key)) {
      throw new Refusal(
          key.getClass(),
          "the fields that its equals compares do not make a key with the same hashCode;"
              + " give it an adapter");
    }
    return values;
  }

  private boolean isRebuiltFrom(@Nullable Object[] values, Object key) {
    try {
      return shape.create(values).hashCode() == key.hashCode();
    } catch (RuntimeException needsTheOtherFields) {
      return false;
    }
  }
}
