package io.spillcache.internal.codec.key;

import io.spillcache.internal.codec.ClassNames;
import java.lang.reflect.Array;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives a decoded collection or array the class that its field declares. A key's bytes cannot say
 * it, since a {@code TreeSet} must meet an equal {@code HashSet}.
 */
final class DeclaredTypes {
  @SuppressWarnings("JdkObsolete")
  private static final List<Supplier<Object>> CONTAINERS =
      List.of(
          ArrayList::new,
          LinkedList::new,
          LinkedHashSet::new,
          TreeSet::new,
          LinkedHashMap::new,
          TreeMap::new,
          ConcurrentHashMap::new);

  private DeclaredTypes() {}

  /** Whether {@link #fit} can make a field of this type. */
  static boolean canFill(Class<?> type) {
    boolean container =
        List.class.isAssignableFrom(type)
            || Set.class.isAssignableFrom(type)
            || Map.class.isAssignableFrom(type);
    return !container
        || type == EnumSet.class
        || type == EnumMap.class
        || CONTAINERS.stream().map(Supplier::get).anyMatch(type::isInstance);
  }

  @SuppressWarnings("unchecked") // The containers are new, and hold anything.
  static @Nullable Object fit(@Nullable Object part, Type declared) {
    if (part instanceof Object[] array && raw(declared).isArray()) {
      Class<?> component = raw(declared).componentType();
      Object fitted = Array.newInstance(component, array.length);
      for (int i = 0; i < array.length; i++) {
        Array.set(fitted, i, fit(array[i], component));
      }
      return fitted;
    } else if (part instanceof Optional<?> optional) {
      return optional.map(content -> fit(content, argument(declared, 0)));
    } else if (part instanceof Collection<?> elements && ClassNames.isJdk(part.getClass())) {
      var fitted =
          (Collection<@Nullable Object>)
              empty(declared, part instanceof Set ? Set.class : List.class);
      elements.forEach(element -> fitted.add(fit(element, argument(declared, 0))));
      return fitted;
    } else if (part instanceof Map<?, ?> map && ClassNames.isJdk(part.getClass())) {
      var fitted = (Map<@Nullable Object, @Nullable Object>) empty(declared, Map.class);
      map.forEach(
          (key, value) ->
              fitted.put(fit(key, argument(declared, 0)), fit(value, argument(declared, 1))));
      return fitted;
    }
    return part;
  }

  @SuppressWarnings({"unchecked", "rawtypes"}) // The enum is known only now.
  private static Object empty(Type declared, Class<?> kind) {
    Class<?> type = raw(declared);
    if (type == EnumSet.class) {
      return EnumSet.noneOf((Class) raw(argument(declared, 0)));
    } else if (type == EnumMap.class) {
      return new EnumMap(raw(argument(declared, 0)));
    }
    return CONTAINERS.stream()
        .map(Supplier::get)
        .filter(container -> kind.isInstance(container) && type.isInstance(container))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("cannot make a " + type.getName()));
  }

  private static Type argument(Type type, int index) {
    return type instanceof ParameterizedType generic
            && index < generic.getActualTypeArguments().length
        ? generic.getActualTypeArguments()[index]
        : Object.class;
  }

  private static Class<?> raw(Type type) {
    if (type instanceof ParameterizedType generic) {
      return raw(generic.getRawType());
    } else if (type instanceof GenericArrayType array) {
      return raw(array.getGenericComponentType()).arrayType();
    } else if (type instanceof WildcardType wildcard) {
      return raw(wildcard.getUpperBounds()[0]);
    } else if (type instanceof TypeVariable<?> variable) {
      return raw(variable.getBounds()[0]);
    }
    return (Class<?>) type;
  }
}
