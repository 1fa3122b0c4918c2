package io.spillcache.jcache;

import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.Iterator;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Work on several things, of which one's failure must not keep the others from being done. */
final class Each {
  private Each() {}

  /** Goes on past failures, and then throws the first. */
  static <T> void of(Iterable<? extends T> things, Consumer<T> action) {
    Iterator<? extends T> rest = things.iterator();
    try {
      while (rest.hasNext()) {
        action.accept(rest.next());
      }
    } catch (RuntimeException | Error first) {
      while (rest.hasNext()) {
        T thing = rest.next();
        try {
          action.accept(thing);
        } catch (RuntimeException | Error later) {
          // Not kept as suppressed: a large batch could fail at every entry.
        }
      }
      throw first;
    }
  }

  /** Closes those of a user's objects that can be, and logs what they throw. */
  static void close(@Nullable Object... things) {
    for (Object thing : things) {
      try {
        if (thing instanceof Closeable closeable) {
          closeable.close();
        }
      } catch (IOException | RuntimeException e) {
        System.getLogger("io.spillcache").log(Level.WARNING, thing + " did not close", e);
      }
    }
  }
}
