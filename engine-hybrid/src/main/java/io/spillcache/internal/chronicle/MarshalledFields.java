package io.spillcache.internal.chronicle;

import java.lang.reflect.Field;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import net.openhft.chronicle.bytes.BytesIn;
import net.openhft.chronicle.bytes.BytesMarshallable;
import net.openhft.chronicle.bytes.BytesMarshaller;

/**
 * Lets Chronicle marshal fields that are not public. It opens them through the JDK's internals,
 * which takes {@code --add-opens}, and without that leaves them shut. For an application's own
 * classes plain reflection is enough, so this applies it to the fields that Chronicle has cached.
 */
final class MarshalledFields {
  private MarshalledFields() {}

  /**
   * Opens the fields of a class, and of the marshallable classes that they hold. Gives all those
   * classes.
   */
  static List<Class<?>> open(Class<?> type) {
    try {
      Set<Type> seen = new LinkedHashSet<>();
      open(type, seen);
      return seen.stream()
          .filter(held -> held instanceof Class<?> plain && isMarshallable(plain))
          .<Class<?>>map(held -> (Class<?>) held)
          .toList();
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(
          "this version of Chronicle Bytes cannot marshal the fields of "
              + type.getName()
              + ": give it readMarshallable and writeMarshallable methods",
          e);
    }
  }

  private static void open(Type type, Set<Type> seen) throws ReflectiveOperationException {
    if (!seen.add(type)) {
      return;
    }
    if (type instanceof ParameterizedType generic) {
      open(generic.getRawType(), seen);
      for (Type argument : generic.getActualTypeArguments()) {
        open(argument, seen);
      }
    } else if (type instanceof Class<?> array && array.isArray()) {
      open(array.getComponentType(), seen);
    } else if (type instanceof Class<?> plain && isMarshallable(plain)) {
      openClass(plain, seen);
    }
  }

  private static void openClass(Class<?> type, Set<Type> seen) throws ReflectiveOperationException {
    // A class with its own methods may still leave the work to those of its fields' classes.
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      for (Field field : owner.getDeclaredFields()) {
        open(field.getGenericType(), seen);
      }
    }
    BytesMarshaller<?> marshaller;
    try {
      marshaller = BytesMarshaller.BYTES_MARSHALLER_CL.get(type);
    } catch (UnsupportedOperationException fieldOfUnknownKind) {
      if (type.getMethod("readMarshallable", BytesIn.class).isDefault()) {
        throw new IllegalArgumentException(
            "Chronicle cannot marshal a field of " + type.getName(), fieldOfUnknownKind);
      }
      return;
    }
    for (Object access : (Object[]) read(BytesMarshaller.class, "fields", marshaller)) {
      // A field in a module that is not open stays shut, and Chronicle says so if it needs it.
      ((Field) read(access.getClass().getSuperclass(), "field", access)).trySetAccessible();
    }
  }

  private static boolean isMarshallable(Class<?> type) {
    return BytesMarshallable.class.isAssignableFrom(type) && !type.isInterface();
  }

  private static Object read(Class<?> owner, String name, Object instance)
      throws ReflectiveOperationException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field.get(instance);
  }
}
