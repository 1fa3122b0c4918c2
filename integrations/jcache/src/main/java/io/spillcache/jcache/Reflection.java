package io.spillcache.jcache;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reaches into frameworks by name, so that none is a dependency, and any version will do. */
final class Reflection {
  private static final ClassValue<Map<String, Field>> FIELDS =
      new ClassValue<>() {
        @Override
        protected Map<String, Field> computeValue(Class<?> type) {
          Map<String, Field> fields = new TreeMap<>();
          for (Field field : type.getDeclaredFields()) {
            if (!Modifier.isStatic(field.getModifiers())) {
              field.setAccessible(true);
              fields.put(field.getName(), field);
            }
          }
          return Collections.unmodifiableMap(fields);
        }
      };

  private Reflection() {}

  /** A class, which is not initialized, or null. */
  static @Nullable Class<?> find(String name, ClassLoader loader) {
    try {
      return Class.forName(name, false, loader);
    } catch (ClassNotFoundException absent) {
      return null;
    }
  }

  /** The names of the fields that an object's own class declares, in order. */
  static Iterable<String> fieldsOf(Object object) {
    return FIELDS.get(object.getClass()).keySet();
  }

  static @Nullable Object read(Object object, String name) {
    Field field = FIELDS.get(object.getClass()).get(name);
    if (field == null) {
      throw new IllegalStateException(
          "this version of " + object.getClass().getName() + " has no field " + name);
    }
    try {
      return field.get(object);
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("the field was opened", e);
    }
  }

  /** A public constant, or null if this version lacks it. */
  static @Nullable Object constant(String className, String name, ClassLoader loader) {
    try {
      return Class.forName(className, true, loader).getField(name).get(null);
    } catch (ReflectiveOperationException absent) {
      return null;
    }
  }
}
