package io.spillcache.internal.core;

import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import java.lang.System.Logger.Level;
import java.lang.reflect.Field;
import java.util.Map;

/**
 * Binds a class to libc so that its class loader can still be collected. JNA runs a thread for as
 * long as a library is open, and that thread holds the loader that holds the library.
 */
final class JnaBinding {
  private JnaBinding() {}

  static void bind(Class<?> natives) {
    // JNA shares a library among all who ask with equal options, and this one is ours to close.
    Map<String, ?> unshared = Map.of(natives.getName(), System.identityHashCode(natives));
    // The functions stay where they are, since the JVM itself needs libc.
    try (NativeLibrary libc = NativeLibrary.getInstance(Platform.C_LIBRARY_NAME, unshared)) {
      Native.register(natives, libc);
    }
    endIdleCleaner();
  }

  /** Does now what JNA does after 30 idle seconds. It starts another thread when it needs one. */
  private static void endIdleCleaner() {
    try {
      Class<?> type = Class.forName("com.sun.jna.internal.Cleaner");
      Object cleaner = type.getMethod("getCleaner").invoke(null);
      Field thread = field(type, "cleanerThread");
      synchronized (field(type, "referenceQueue").get(cleaner)) {
        if (field(type, "firstCleanable").get(cleaner) == null
            && thread.get(cleaner) instanceof Thread idle) {
          thread.set(cleaner, null);
          idle.interrupt();
        }
      }
    } catch (ReflectiveOperationException | RuntimeException otherVersion) {
      System.getLogger("io.spillcache").log(Level.DEBUG, "JNA's thread lingers", otherVersion);
    }
  }

  private static Field field(Class<?> type, String name) throws NoSuchFieldException {
    Field field = type.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }
}
