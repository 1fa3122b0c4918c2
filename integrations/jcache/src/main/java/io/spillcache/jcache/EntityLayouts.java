package io.spillcache.jcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Fingerprints of entity classes. Hibernate caches an entity as an array of its properties, so
 * after a restart with one more field, an older array would fill the wrong ones. A fingerprint
 * covers the fields and mapping annotations of a class, and of every class that they lead to.
 */
final class EntityLayouts {
  private final ClassLoader loader;
  private final Map<String, Long> known = new ConcurrentHashMap<>();

  EntityLayouts(ClassLoader loader) {
    this.loader = loader;
  }

  /** For an entity or a collection's role, with the subclass that its cached state may name. */
  long of(String owner, Object cached) {
    String subclass = subclassOf(cached);
    return 31 * of(owner) + (subclass == null ? 0 : of(subclass));
  }

  private static @Nullable String subclassOf(@Nullable Object cached) {
    if (cached instanceof Map<?, ?> structured) {
      return structured.get("_subclass") instanceof String name ? name : null;
    }
    return switch (cached == null ? "" : cached.getClass().getName()) {
      case "org.hibernate.cache.spi.support.AbstractReadWriteAccess$Item" ->
          subclassOf(read(cached, "value"));
      case "org.hibernate.cache.spi.entry.StandardCacheEntryImpl" ->
          (String) read(cached, "subclass");
      default -> null;
    };
  }

  private static @Nullable Object read(@Nullable Object object, String field) {
    return object == null ? null : Reflection.read(object, field);
  }

  private long of(String name) {
    return known.computeIfAbsent(
        name,
        unused -> {
          Set<String> members = new TreeSet<>();
          describe(classOf(name), new HashSet<>(), members);
          return UUID.nameUUIDFromBytes(members.toString().getBytes(UTF_8))
              .getLeastSignificantBits();
        });
  }

  /** A role is its entity's name and a path of properties. An entity may have no class. */
  private @Nullable Class<?> classOf(String name) {
    ClassLoader context = Thread.currentThread().getContextClassLoader();
    for (int end = name.length(); end > 0; end = name.lastIndexOf('.', end - 1)) {
      Class<?> type = Reflection.find(name.substring(0, end), loader);
      if (type == null && context != null) {
        type = Reflection.find(name.substring(0, end), context);
      }
      if (type != null) {
        return type;
      }
    }
    return null;
  }

  private static void describe(@Nullable Type type, Set<Class<?>> seen, Set<String> members) {
    if (type instanceof ParameterizedType generic) {
      describe(generic.getRawType(), seen, members);
      Stream.of(generic.getActualTypeArguments()).forEach(part -> describe(part, seen, members));
    } else if (type instanceof Class<?> array && array.isArray()) {
      describe(array.componentType(), seen, members);
    } else if (type instanceof Class<?> plain
        && !plain.getName().startsWith("java.")
        && seen.add(plain)) {
      try {
        describeMembers(plain, seen, members);
      } catch (LinkageError | TypeNotPresentException lacksAnOptionalLibrary) {
        // Hibernate could not map such a class either, so it holds no properties.
      }
    }
  }

  private static void describeMembers(Class<?> plain, Set<Class<?>> seen, Set<String> members) {
    describe(plain.getGenericSuperclass(), seen, members);
    for (Field field : plain.getDeclaredFields()) {
      if (!Modifier.isStatic(field.getModifiers())) {
        members.add(field.toGenericString() + annotationsOf(field));
        describe(field.getGenericType(), seen, members);
      }
    }
    for (Method method : plain.getDeclaredMethods()) {
      if (method.getDeclaredAnnotations().length > 0) {
        members.add(method.toGenericString() + annotationsOf(method));
      }
    }
  }

  private static String annotationsOf(AnnotatedElement member) {
    return Stream.of(member.getDeclaredAnnotations())
        .map(Annotation::annotationType)
        .map(Class::getName)
        .sorted()
        .toList()
        .toString();
  }
}
