package io.spillcache.internal.core;

import com.sun.jna.FromNativeConverter;
import com.sun.jna.Function;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;
import com.sun.jna.ToNativeConverter;
import java.lang.System.Logger.Level;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Map;

/**
 * Binds native methods to libc as {@link Native#register} does, but so that their class loader can
 * still be collected. JNA holds a loader for good in three ways: by a global reference to each
 * registered {@link Method}, by thread-locals from describing the types, and by a cleaner thread
 * that runs while a library is open. It has no interface to avoid them, so this goes beneath it,
 * and takes the ordinary way with a JNA that is built otherwise.
 */
final class JnaBinding {
  /** JNA's names for how a Java type is converted, and for what C then sees. */
  private record Mapping(String conversion, String ffiType) {
    int conversionCode() throws ReflectiveOperationException {
      return field(Native.class, conversion).getInt(null);
    }

    long ffiAddress() throws ReflectiveOperationException {
      Class<?> types = Class.forName("com.sun.jna.Structure$FFIType$FFITypes");
      return Pointer.nativeValue((Pointer) field(types, ffiType).get(null));
    }
  }

  private static final Map<Class<?>, Mapping> MAPPINGS =
      Map.of(
          int.class, new Mapping("CVT_DEFAULT", "ffi_type_sint32"),
          long.class, new Mapping("CVT_DEFAULT", "ffi_type_sint64"),
          byte[].class, new Mapping("CVT_ARRAY_BYTE", "ffi_type_pointer"),
          String.class, new Mapping("CVT_STRING", "ffi_type_pointer"));

  private JnaBinding() {}

  static void bind(Class<?> natives) {
    // JNA shares a library among all who ask with equal options, and this one is ours to close.
    // Its functions stay where they are, since the JVM itself needs libc.
    Map<String, ?> unshared = Map.of(natives.getName(), System.identityHashCode(natives));
    try {
      try (NativeLibrary libc = NativeLibrary.getInstance(Platform.C_LIBRARY_NAME, unshared)) {
        for (Method method : natives.getDeclaredMethods()) {
          if (Modifier.isNative(method.getModifiers())) {
            register(method, libc.getFunction(method.getName()));
          }
        }
      }
      endIdleCleaner();
    } catch (ReflectiveOperationException | RuntimeException otherJna) {
      System.getLogger("io.spillcache").log(Level.DEBUG, "JNA keeps this class loader", otherJna);
      Native.register(natives, Platform.C_LIBRARY_NAME);
    }
  }

  private static void register(Method method, Function function)
      throws ReflectiveOperationException {
    Class<?>[] parameters = method.getParameterTypes();
    int[] conversions = new int[parameters.length];
    long[] types = new long[parameters.length];
    for (int i = 0; i < parameters.length; i++) {
      conversions[i] = mappingOf(parameters[i]).conversionCode();
      types[i] = mappingOf(parameters[i]).ffiAddress();
    }
    Mapping result = mappingOf(method.getReturnType());
    registerMethod()
        .invoke(
            null,
            method.getDeclaringClass(),
            method.getName(),
            MethodType.methodType(method.getReturnType(), parameters).toMethodDescriptorString(),
            conversions,
            types,
            types,
            result.conversionCode(),
            result.ffiAddress(),
            result.ffiAddress(),
            Object.class.getMethod("hashCode"), // kept for good, and used only by type mappers
            Pointer.nativeValue(function),
            Function.C_CONVENTION,
            /* throwLastError */ false,
            new ToNativeConverter[parameters.length],
            /* fromNative */ null,
            Native.getDefaultStringEncoding());
  }

  private static Method registerMethod() throws NoSuchMethodException {
    Method method =
        Native.class.getDeclaredMethod(
            "registerMethod",
            Class.class,
            String.class,
            String.class,
            int[].class,
            long[].class,
            long[].class,
            int.class,
            long.class,
            long.class,
            Method.class,
            long.class,
            int.class,
            boolean.class,
            ToNativeConverter[].class,
            FromNativeConverter.class,
            String.class);
    method.setAccessible(true);
    return method;
  }

  private static Mapping mappingOf(Class<?> type) {
    Mapping mapping = MAPPINGS.get(type);
    if (mapping == null) {
      throw new IllegalArgumentException("No mapping for " + type);
    }
    return mapping;
  }

  /** Does now what JNA does after 30 idle seconds. It starts another thread when it needs one. */
  private static void endIdleCleaner() throws ReflectiveOperationException {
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
  }

  private static Field field(Class<?> type, String name) throws NoSuchFieldException {
    Field field = type.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }
}
