package io.spillcache.internal.codec;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a user has said about classes: where they are loaded from, which ones bytes may name, and
 * which have adapters.
 *
 * @param allowed null allows all
 */
public record ClassRules(
    @Nullable ClassLoader loader, @Nullable List<String> allowed, List<Adapter<?, ?>> adapters) {
  public static final ClassRules DEFAULTS = new ClassRules(null, null, List.of());

  private static final String NAME = "\\p{javaJavaIdentifierStart}\\p{javaJavaIdentifierPart}*";
  private static final Pattern PATTERN = Pattern.compile(NAME + "(\\." + NAME + ")*(\\.\\*\\*?)?");

  public ClassRules withLoader(ClassLoader loader) {
    return new ClassRules(Objects.requireNonNull(loader, "loader is null"), allowed, adapters);
  }

  public ClassRules withAllowed(Collection<String> patterns) {
    List<String> stripped = patterns.stream().map(String::strip).toList();
    for (String pattern : stripped) {
      if (!PATTERN.matcher(pattern).matches()) {
        throw new IllegalArgumentException(
            "the allowed class \""
                + pattern
                + "\" is not a name such as com.shop.Order, com.shop.* or com.shop.**");
      }
    }
    return new ClassRules(loader, stripped, adapters);
  }

  public ClassRules withAdapter(Adapter<?, ?> adapter) {
    List<Adapter<?, ?>> all = new ArrayList<>(adapters);
    all.add(0, adapter);
    return new ClassRules(loader, allowed, List.copyOf(all));
  }

  /** The newest adapter that takes objects of a class. */
  public @Nullable Adapter<?, ?> adapterFor(Class<?> type) {
    for (Adapter<?, ?> adapter : adapters) {
      if (adapter.type().isAssignableFrom(type)) {
        return adapter;
      }
    }
    return null;
  }

  /** Whether the user lets bytes name this class, which is not an array. */
  boolean allows(String name) {
    return allowed == null
        || allowed.stream().anyMatch(pattern -> matches(pattern, name))
        || adapters.stream().anyMatch(adapter -> adapter.type().getName().equals(name));
  }

  private static boolean matches(String pattern, String name) {
    int star = pattern.indexOf('*');
    if (star < 0) {
      return name.equals(pattern) || name.startsWith(pattern + "$");
    }
    return name.regionMatches(0, pattern, 0, star)
        && (pattern.endsWith("**") || name.indexOf('.', star) < 0);
  }
}
