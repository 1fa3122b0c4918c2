package io.spillcache.internal.codec;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Turns classes into the names that a codec stores, and back. A name that is not allowed is never
 * loaded. The JDK's own classes need no permission, since the codecs make objects of only those
 * that they have code for.
 */
public final class ClassNames {
  private static final List<Class<?>> PRIMITIVES =
      List.of(
          boolean.class,
          byte.class,
          short.class,
          char.class,
          int.class,
          long.class,
          float.class,
          double.class,
          void.class);

  private final ClassRules rules;
  private final List<ClassLoader> loaders;
  private final Map<String, Class<?>> known = new ConcurrentHashMap<>();

  /** The names for a codec of {@code root}, which needs no permission either. */
  public ClassNames(ClassRules rules, Class<?> root) {
    this.rules = rules;
    loaders =
        rules.loader() != null
            ? List.of(rules.loader())
            : Stream.<@Nullable ClassLoader>of(
                    root.getClassLoader(),
                    Thread.currentThread().getContextClassLoader(),
                    ClassNames.class.getClassLoader())
                .filter(Objects::nonNull)
                .distinct()
                .toList();
    PRIMITIVES.forEach(type -> known.put(type.getName(), type));
    known.put(root.getName(), root);
    rules.adapters().forEach(adapter -> known.put(adapter.type().getName(), adapter.type()));
  }

  /** Whether a class is the JDK's. */
  public static boolean isJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader.equals(ClassLoader.getPlatformClassLoader());
  }

  /** The name of a class, which {@link #classOf} will turn into the same class. */
  public String nameOf(Class<?> type) {
    String name = type.getName();
    Class<?> named = known.get(name);
    if (named == null) {
      if (!isJdk(type) && !isAllowed(name)) {
        throw new Refusal(type, "it is not among the allowed classes " + rules.allowed());
      }
      named = known.computeIfAbsent(name, unused -> type);
    }
    if (!named.equals(type)) {
      throw new Refusal(type, "this codec knows a class of that name from another class loader");
    }
    return name;
  }

  /** The class of a stored name. It is not initialized. */
  public Class<?> classOf(String name) {
    Class<?> type = known.get(name);
    if (type != null) {
      return type;
    }
    boolean allowed = isAllowed(name);
    for (ClassLoader loader : allowed ? loaders : List.of(ClassLoader.getPlatformClassLoader())) {
      try {
        Class<?> loaded = Class.forName(name, false, loader);
        // On the module path, the platform's loader finds the application's classes too.
        if (allowed || isJdk(loaded)) {
          return known.computeIfAbsent(name, unused -> loaded);
        }
      } catch (ClassNotFoundException e) {
        // The next loader may have it.
      }
    }
    throw new IllegalArgumentException(
        "the stored class "
            + name
            + (allowed ? " is not found" : " is not among the allowed classes " + rules.allowed()));
  }

  private boolean isAllowed(String name) {
    String element = name.replaceFirst("^\\[+L(.*);$", "$1");
    return known.containsKey(element) || rules.allows(element);
  }
}
