package io.spillcache.internal.core;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.util.function.Consumer;

/**
 * Makes a call that would overflow the stack do so before it has changed anything. Past the check
 * there is room for the engine's own frames, and for the handlers that clean up after other Errors.
 *
 * <p>The check calls a method with thousands of unused local variables. The JVM must make sure that
 * such a frame fits, even once it has compiled the variables away, and does it with one store for
 * each page. Recursing as deep would take a microsecond. The method is assembled here because its
 * source would be pages of names.
 */
public final class Headroom {
  private static final Consumer<Object> TO_BEGIN = frameOf(16 << 10);
  private static final Consumer<Object> TO_FINISH = frameOf(8 << 10);

  @SuppressWarnings("FieldCanBeFinal") // The compiler must not know that it is never null.
  private static Object witness = new Object();

  private Headroom() {}

  /** Comes first in a call that takes a lock, a pin or a duty to others. */
  public static void toBegin() {
    TO_BEGIN.accept(witness);
  }

  /** Comes first in a call that gives something back. It passes wherever {@link #toBegin} did. */
  public static void toFinish() {
    TO_FINISH.accept(witness);
  }

  @SuppressWarnings("unchecked")
  private static Consumer<Object> frameOf(int bytes) {
    try {
      return (Consumer<Object>)
          MethodHandles.lookup()
              .defineHiddenClass(classFile(bytes / Long.BYTES), true)
              .lookupClass()
              .getConstructor()
              .newInstance();
    } catch (IOException | ReflectiveOperationException | UnsupportedOperationException refused) {
      // A runtime that defines no classes is left with repair after the fact.
      return unused -> {};
    }
  }

  /** A consumer that calls {@code getClass()}, whose null check keeps the frame on record. */
  private static byte[] classFile(int locals) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeInt(0xCAFEBABE);
    shorts(out, 0, 61, 18); // the version, and the constants' count plus 1
    String[] texts = {
      Headroom.class.getName().replace('.', '/') + "Frame", // 1
      "java/lang/Object",
      "java/util/function/Consumer",
      "Code",
      "<init>", // 5
      "()V",
      "accept",
      "(Ljava/lang/Object;)V",
      "getClass",
      "()Ljava/lang/Class;" // 10
    };
    for (String text : texts) {
      out.write(1);
      out.writeUTF(text);
    }
    out.write(new byte[] {7, 0, 1, 7, 0, 2, 7, 0, 3}); // 11 to 13: the three types
    out.write(new byte[] {12, 0, 5, 0, 6, 10, 0, 12, 0, 14}); // 15: Object's constructor
    out.write(new byte[] {12, 0, 9, 0, 10, 10, 0, 12, 0, 16}); // 17: getClass
    shorts(out, 0x31, 11, 12, 1, 13, 0, 2); // public final, one interface, no field, two methods
    method(out, 5, 1, 0x2a, 0xb7, 0, 15, 0xb1); // aload_0, invokespecial, return
    method(out, 7, locals, 0x2b, 0xb6, 0, 17, 0xb1); // aload_1, invokevirtual, return
    shorts(out, 0);
    return bytes.toByteArray();
  }

  private static void method(DataOutputStream out, int name, int locals, int... code)
      throws IOException {
    shorts(out, 1, name, name + 1, 1, 4, 0, 12 + code.length, 1, locals, 0, code.length);
    for (int instruction : code) {
      out.write(instruction);
    }
    shorts(out, 0, 0);
  }

  private static void shorts(DataOutputStream out, int... values) throws IOException {
    for (int value : values) {
      out.writeShort(value);
    }
  }
}
