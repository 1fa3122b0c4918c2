package io.spillcache.internal.chronicle;

import io.spillcache.internal.codec.Shape;
import java.lang.System.Logger.Level;
import java.lang.reflect.Modifier;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Warns of classes that Chronicle marshals badly. The codec cannot guard them with a fingerprint:
 * its bytes may be stored keys, and must stay as they are.
 */
final class MarshallingHazards {
  private static final ClassValue<AtomicBoolean> WARNED =
      new ClassValue<>() {
        @Override
        protected AtomicBoolean computeValue(Class<?> type) {
          return new AtomicBoolean();
        }
      };

  private MarshallingHazards() {}

  /** Logs a class's hazard, once. */
  static void warnOf(Class<?> type) {
    String hazard = hazardOf(type);
    if (hazard != null && !WARNED.get(type).getAndSet(true)) {
      System.getLogger("io.spillcache")
          .log(
              Level.WARNING,
              "Codecs.marshallable "
                  + hazard
                  + ". Codecs.objects stores records, and survives a changed class.");
    }
  }

  private static @Nullable String hazardOf(Class<?> type) {
    long fields =
        Shape.instanceFields(type).stream()
            .filter(field -> !Modifier.isTransient(field.getModifiers()) && !field.isSynthetic())
            .count();
    boolean readsItself =
        Stream.of(type.getMethods())
            .anyMatch(method -> method.getName().equals("readMarshallable") && !method.isDefault());
    if (readsItself) {
      return null;
    } else if (type.isRecord() && fields > 0) {
      return "can never decode the record " + type.getName() + ", so every lookup will miss";
    } else if (fields > 1) {
      return "reads the fields of "
          + type.getName()
          + " by position, so reordering them swaps their values in a persistent cache";
    }
    return null;
  }
}
