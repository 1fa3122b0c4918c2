package io.spillcache.internal.codec.value;

import io.spillcache.internal.codec.Refusal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Takes enum sets and maps apart into their enum and their members, which are stored by name. */
@SuppressWarnings({"rawtypes", "unchecked"}) // The enum is known only at run time.
final class EnumContainers {
  private enum Stranger {
    KEY
  }

  private EnumContainers() {}

  static List parts(EnumSet set) {
    EnumSet<?> some = set.isEmpty() ? EnumSet.complementOf(set) : set;
    if (some.isEmpty()) {
      throw new Refusal(EnumSet.class, "its enum has no constants");
    }
    return List.of(some.iterator().next().getDeclaringClass(), new ArrayList<>(set));
  }

  static EnumSet set(List parts) {
    EnumSet set = EnumSet.noneOf((Class) parts.get(0));
    set.addAll((Collection) parts.get(1));
    return set;
  }

  static List parts(EnumMap map) {
    return List.of(enumOf(map), new LinkedHashMap<>(map));
  }

  static EnumMap map(List parts) {
    EnumMap map = new EnumMap((Class) parts.get(0));
    map.putAll((Map) parts.get(1));
    return map;
  }

  private static Class<?> enumOf(EnumMap map) {
    if (!map.isEmpty()) {
      return ((Enum<?>) map.keySet().iterator().next()).getDeclaringClass();
    }
    // An empty map names its enum nowhere but in its complaint about a key of another.
    try {
      map.clone().put(Stranger.KEY, "");
    } catch (ClassCastException complaint) {
      String name = String.valueOf(complaint.getMessage()).replaceFirst(".* ", "");
      try {
        return Class.forName(name, false, Thread.currentThread().getContextClassLoader());
      } catch (ClassNotFoundException e) {
        // Refused below.
      }
    }
    throw new Refusal(EnumMap.class, "it is empty, and its enum cannot be found");
  }
}
