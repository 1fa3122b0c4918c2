package io.spillcache.internal.chronicle;

import java.lang.System.Logger.Level;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import net.openhft.chronicle.bytes.internal.BytesInternal;
import net.openhft.chronicle.core.Jvm;
import net.openhft.chronicle.core.cleaner.CleanerServiceLocator;
import net.openhft.chronicle.core.io.BackgroundResourceReleaser;
import net.openhft.chronicle.core.scoped.ScopedThreadLocal;
import net.openhft.chronicle.core.shutdown.PriorityHook;
import net.openhft.chronicle.core.threads.CleaningThreadLocal;

/**
 * Starts Chronicle so that it leaves the JVM as it was: no system property, thread, shutdown hook
 * or thread-local value that would keep an application's class loader alive. If the application has
 * started or configured Chronicle itself, that stands.
 */
final class GuestStart {
  /**
   * Chronicle reads these once. By default it would load any file called system.properties, from
   * the class path, the working directory or its parent, and release resources on a thread.
   */
  private static final Map<String, String> SETTINGS =
      Map.of("system.properties", "/dev/null", "background.releaser", "false");

  private static final List<String> SCRATCH_POOLS =
      List.of("BYTES_SCOPED_THREAD_LOCAL", "STRING_BUILDER_SCOPED_RESOURCE_POOL");

  private GuestStart() {}

  static void run() {
    Map<String, String> lent = new HashMap<>(SETTINGS);
    lent.entrySet()
        .removeIf(one -> System.getProperties().putIfAbsent(one.getKey(), one.getValue()) != null);
    try {
      Jvm.maxDirectMemory();
      CleanerServiceLocator.cleanerService();
      boolean hadHook = PriorityHook.getRegisteredHook() != null;
      BackgroundResourceReleaser.isOnBackgroundResourceReleaserThread();
      if (!hadHook && lent.containsKey("background.releaser")) {
        PriorityHook.clear();
        holdScratchWeakly();
      }
    } finally {
      lent.forEach(System.getProperties()::remove);
    }
  }

  /** A pooled thread that has read a string would otherwise hold on to Chronicle's classes. */
  private static void holdScratchWeakly() {
    try {
      Field perThread = field(ScopedThreadLocal.class, "instancesTL");
      for (String name : SCRATCH_POOLS) {
        Object pool = field(BytesInternal.class, name).get(null);
        Object supplier = field(CleaningThreadLocal.class, "supplier").get(perThread.get(pool));
        perThread.set(pool, weakly((Supplier<?>) supplier));
      }
    } catch (ReflectiveOperationException | RuntimeException otherVersion) {
      System.getLogger("io.spillcache")
          .log(Level.DEBUG, "Chronicle's scratch space stays with threads", otherVersion);
    }
  }

  /** What a thread holds is of the JDK's classes alone. */
  @SuppressWarnings("unchecked")
  private static CleaningThreadLocal<Object> weakly(Supplier<?> supplier) {
    return CleaningThreadLocal.withCleanup(
        () -> new AtomicReference<>(new WeakReference<>(supplier.get())),
        unused -> {},
        held -> {
          var slot = (AtomicReference<WeakReference<Object>>) held;
          WeakReference<Object> earlier = slot.get();
          Object value = earlier == null ? null : earlier.get();
          if (value == null) {
            value = supplier.get();
            slot.set(new WeakReference<>(value));
          }
          return value;
        });
  }

  private static Field field(Class<?> type, String name) throws NoSuchFieldException {
    Field field = type.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }
}
