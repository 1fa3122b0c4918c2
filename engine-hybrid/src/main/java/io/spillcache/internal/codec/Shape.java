package io.spillcache.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.lang.reflect.RecordComponent;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The stored fields of a record or a plain class, and how to make an object from them. Their order
 * does not depend on the source's, so moving a field changes nothing.
 */
public final class Shape {
  /** Simple fields first, so that an object in a cycle can hash before its other fields are set. */
  private static final Comparator<Field> ORDER =
      Comparator.comparing((Field field) -> !isSimple(field.getType()))
          .thenComparing(Field::getName)
          .thenComparing(field -> field.getDeclaringClass().getName());

  private final Class<?> type;
  private final List<Field> fields;
  private final Constructor<?> constructor;

  /** For a record, each field's place among the constructor's parameters. */
  private final int[] parameters;

  /** The shape of a class, with those of its instance fields that are {@code stored}. */
  public Shape(Class<?> type, Predicate<Field> stored) {
    requireNamed(type);
    this.type = type;
    fields = instanceFields(type).stream().filter(stored).sorted(ORDER).toList();
    for (Field field : fields) {
      if (!field.trySetAccessible()) {
        throw closed(field.getDeclaringClass());
      }
    }
    try {
      constructor = constructor();
    } catch (ReflectiveOperationException e) {
      throw new Refusal(type, "no object of it can be made: " + e);
    }
    List<String> components =
        type.isRecord()
            ? Stream.of(type.getRecordComponents()).map(RecordComponent::getName).toList()
            : List.of();
    parameters = fields.stream().map(Field::getName).mapToInt(components::indexOf).toArray();
  }

  /** Refuses a class whose name would mean nothing, or something else, in the next run. */
  public static void requireNamed(Class<?> type) {
    if (type.isHidden() || type.isAnonymousClass() || Proxy.isProxyClass(type)) {
      throw new Refusal(type, "it is a lambda, a proxy or an anonymous class");
    }
  }

  /** The instance fields of a class and its superclasses. */
  public static List<Field> instanceFields(Class<?> type) {
    List<Field> fields = new ArrayList<>();
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      Stream.of(owner.getDeclaredFields())
          .filter(field -> !Modifier.isStatic(field.getModifiers()))
          .forEach(fields::add);
    }
    return fields;
  }

  private static boolean isSimple(Class<?> type) {
    return type.isPrimitive()
        || type.isEnum()
        || (ClassNames.isJdk(type)
            && Modifier.isFinal(type.getModifiers())
            && !type.isArray()
            && type.getTypeParameters().length == 0);
  }

  private Refusal closed(Class<?> owner) {
    return new Refusal(
        type,
        ClassNames.isJdk(owner)
            ? "it extends " + owner.getName() + ", whose fields the JDK hides; give it an adapter"
            : owner.getModule() + " does not open " + owner.getPackageName() + " to io.spillcache");
  }

  private Constructor<?> constructor() throws ReflectiveOperationException {
    Class<?>[] types =
        type.isRecord()
            ? Stream.of(type.getRecordComponents())
                .map(RecordComponent::getType)
                .toArray(Class<?>[]::new)
            : new Class<?>[0];
    try {
      Constructor<?> declared = type.getDeclaredConstructor(types);
      if (!declared.trySetAccessible()) {
        throw closed(type);
      }
      return declared;
    } catch (NoSuchMethodException takesArguments) {
      // The JDK exports this for serializers. By name, since javac warns of any mention of it.
      Class<?> factory = Class.forName("sun.reflect.ReflectionFactory");
      return (Constructor<?>)
          factory
              .getMethod("newConstructorForSerialization", Class.class, Constructor.class)
              .invoke(
                  factory.getMethod("getReflectionFactory").invoke(null),
                  type,
                  Object.class.getConstructor());
    }
  }

  public Class<?> type() {
    return type;
  }

  public List<Field> fields() {
    return fields;
  }

  /** A hash of the class's name, and of each field's name and description. */
  public long fingerprint(Function<Field, String> description) {
    StringBuilder text = new StringBuilder(type.getName());
    for (Field field : fields) {
      text.append(' ').append(field.getName()).append(':').append(description.apply(field));
    }
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      return ByteBuffer.wrap(digest.digest(text.toString().getBytes(UTF_8))).getLong();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  public @Nullable Object get(Object object, int field) {
    try {
      return fields.get(field).get(object);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("the field was opened", e);
    }
  }

  /** Sets a field of a plain object. */
  public void set(Object object, int field, @Nullable Object value) {
    try {
      fields.get(field).set(object, value);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("the field was opened", e);
    }
  }

  /** A plain object whose fields are yet to be set. */
  public Object blank() {
    return construct();
  }

  /** An object with these values, which are in the order of {@link #fields}. */
  public Object create(@Nullable Object[] values) {
    if (type.isRecord()) {
      @Nullable Object[] arguments = new Object[values.length];
      for (int i = 0; i < values.length; i++) {
        arguments[parameters[i]] = values[i];
      }
      return construct(arguments);
    }
    Object object = blank();
    for (int i = 0; i < values.length; i++) {
      set(object, i, values[i]);
    }
    return object;
  }

  private Object construct(@Nullable Object... arguments) {
    try {
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("the constructor of " + type.getName() + " failed", e);
    }
  }
}
