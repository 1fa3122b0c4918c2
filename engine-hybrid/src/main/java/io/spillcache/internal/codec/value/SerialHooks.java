package io.spillcache.internal.codec.value;

import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.Refusal;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a class has told Java serialization. That is never run, but the same methods say when a copy
 * of the fields is not a copy of the object, as with a singleton.
 */
record SerialHooks(@Nullable Method replacer, @Nullable Method resolver) {
  private static final ClassValue<SerialHooks> HOOKS =
      new ClassValue<>() {
        @Override
        protected SerialHooks computeValue(Class<?> type) {
          return new SerialHooks(find(type, "writeReplace"), find(type, "readResolve"));
        }
      };
  private static final SerialHooks NONE = new SerialHooks(null, null);

  static SerialHooks of(Class<?> type) {
    return Serializable.class.isAssignableFrom(type) && !ClassNames.isJdk(type) && !type.isEnum()
        ? HOOKS.get(type)
        : NONE;
  }

  /** Refuses a class whose transient fields only its own reading code can restore. */
  static void requireStateInFields(Class<?> type) {
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      if (readsItself(owner)
          && Stream.of(owner.getDeclaredFields())
              .mapToInt(field -> field.getModifiers() & (Modifier.TRANSIENT | Modifier.STATIC))
              .anyMatch(modifiers -> modifiers == Modifier.TRANSIENT)) {
        throw new Refusal(
            type, owner.getName() + " keeps its state in transient fields; give it an adapter");
      }
    }
  }

  private static boolean readsItself(Class<?> owner) {
    return Externalizable.class.isAssignableFrom(owner)
        || Stream.of(owner.getDeclaredMethods())
            .anyMatch(
                method -> method.getName().equals("readObject") && method.getParameterCount() == 1);
  }

  private static @Nullable Method find(Class<?> type, String name) {
    for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
      Method method = declared(owner, name);
      if (method != null) {
        boolean applies = owner == type || !Modifier.isPrivate(method.getModifiers());
        return applies && method.trySetAccessible() ? method : null;
      }
    }
    return null;
  }

  private static @Nullable Method declared(Class<?> owner, String name) {
    try {
      return owner.getDeclaredMethod(name);
    } catch (NoSuchMethodException e) {
      return null;
    }
  }

  boolean replacesObjects() {
    return replacer != null || resolver != null;
  }

  static Object writeReplace(Object object) {
    return apply(of(object.getClass()).replacer, object);
  }

  Object readResolve(Object object) {
    return apply(resolver, object);
  }

  private static Object apply(@Nullable Method hook, Object object) {
    if (hook == null) {
      return object;
    }
    try {
      return hook.invoke(object);
    } catch (ReflectiveOperationException e) {
      throw new Refusal(object.getClass(), "its " + hook.getName() + " threw " + e.getCause());
    }
  }
}
