package io.spillcache.internal.it.support;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;

/** The entry point of every {@link ChildJvm}: runs a main class, and dies with the parent. */
final class ChildMain {
  private ChildMain() {}

  /** Takes the parent's process id, the main class and its arguments. */
  @SuppressWarnings("FutureReturnValueIgnored") // Halting cannot fail.
  public static void main(String[] args) throws Throwable {
    ProcessHandle.of(Long.parseLong(args[0]))
        .ifPresentOrElse(parent -> parent.onExit().thenRun(ChildMain::halt), ChildMain::halt);
    Method main = Class.forName(args[1]).getMethod("main", String[].class);
    main.setAccessible(true);
    try {
      main.invoke(null, (Object) Arrays.copyOfRange(args, 2, args.length));
    } catch (InvocationTargetException e) {
      throw e.getCause();
    }
  }

  private static void halt() {
    Runtime.getRuntime().halt(1);
  }
}
