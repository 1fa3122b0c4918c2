package io.spillcache.internal.it.simulation;

import java.io.IOException;
import java.io.InputStream;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;
import org.objectweb.asm.tree.VarInsnNode;

/** Loads the project's classes once more, with calls to {@link Mishaps} planted in the engine's. */
final class MishapLoader extends ClassLoader {
  private static final String HOOKS = "io/spillcache/internal/it/simulation/Mishaps";
  private static final String MEMORY = "io/spillcache/internal/core/Memory";

  private static final Pattern ENGINE =
      Pattern.compile(
          "io\\.spillcache\\.internal\\.((ram|nvm)\\.[A-Z].*|hybrid\\..*"
              + "|core\\.(SpinningLock|Recovery|Duty|Underway|Signal|Fingerprints).*)");

  /** The JDK's methods that the engine calls and that may allocate, and those of its memory. */
  private static final Pattern ALLOCATING =
      Pattern.compile(
          "\\[.*\\.clone\\(.*"
              + "|java/util/(?!Objects|BitSet|concurrent/atomic|zip).*\\."
              + "(copyOf\\w*|stream|add|put|computeIfAbsent|of|toList|toArray|iterator|lock|\\w*edFuture)\\(.*"
              + "|java/lang/(Long\\.valueOf|ThreadLocal\\.get)\\(.*"
              + "|java/nio/ByteBuffer\\.(wrap|allocate|slice|asReadOnlyBuffer)\\(.*"
              + "|"
              + MEMORY
              + "\\.(slice\\(|readOnlySlice\\(|getBytes\\(II\\)).*");

  private int places = Mishaps.FIRST_PLANTED;

  MishapLoader() {
    super(MishapLoader.class.getClassLoader());
  }

  @Override
  protected synchronized Class<?> loadClass(String name, boolean resolve)
      throws ClassNotFoundException {
    if (!name.startsWith("io.spillcache.")) {
      return super.loadClass(name, resolve);
    }
    Class<?> loaded = findLoadedClass(name);
    if (loaded != null) {
      return loaded;
    }
    try (InputStream in = getParent().getResourceAsStream(name.replace('.', '/') + ".class")) {
      if (in == null) {
        throw new ClassNotFoundException(name);
      }
      byte[] code = ENGINE.matcher(name).matches() ? plant(in.readAllBytes()) : in.readAllBytes();
      return defineClass(name, code, 0, code.length);
    } catch (IOException failure) {
      throw new ClassNotFoundException(name, failure);
    }
  }

  private byte[] plant(byte[] original) {
    ClassNode type = new ClassNode();
    new ClassReader(original).accept(type, 0);
    for (MethodNode method : type.methods) {
      if (method.name.equals("<clinit>")) {
        method.instructions.insert(
            new MethodInsnNode(
                Opcodes.INVOKESTATIC, HOOKS, "initializing", "(Ljava/lang/String;)V"));
        method.instructions.insert(new LdcInsnNode(type.name));
        continue;
      }
      for (AbstractInsnNode instruction : method.instructions.toArray()) {
        String hook = hookFor(instruction);
        if (hook != null) {
          InsnList call = new InsnList();
          call.add(new LdcInsnNode(places++));
          call.add(new MethodInsnNode(Opcodes.INVOKESTATIC, HOOKS, hook, "(I)V"));
          // Stack map frames name an object under construction by the place of its NEW.
          if (instruction.getOpcode() == Opcodes.NEW) {
            method.instructions.insert(instruction, call);
          } else {
            method.instructions.insertBefore(instruction, call);
          }
        }
      }
      report(type.name.substring(type.name.lastIndexOf('/') + 1) + "." + method.name, method);
    }
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    type.accept(writer);
    return writer.toByteArray();
  }

  private static @Nullable String hookFor(AbstractInsnNode instruction) {
    int opcode = instruction.getOpcode();
    if (opcode == Opcodes.NEW || opcode == Opcodes.NEWARRAY || opcode == Opcodes.ANEWARRAY) {
      return "allocation";
    } else if (instruction instanceof InvokeDynamicInsnNode dynamic) {
      return dynamic.desc.startsWith("()") ? null : "allocation";
    } else if (instruction instanceof MethodInsnNode call) {
      if (ALLOCATING.matcher(call.owner + "." + call.name + call.desc).matches()) {
        return "allocation";
      }
      return call.owner.equals(MEMORY) ? "access" : null;
    }
    return null;
  }

  /**
   * Has the methods that open and close a change, and that swallow a throw, say so as they return.
   */
  private static void report(String name, MethodNode method) {
    String hook =
        switch (name) {
          case "SpinningLock.beginChange", "SpinningLock.endChange", "Recovery.survived" ->
              method.name;
          case "SpinningLock.repair" -> "repaired";
          default -> null;
        };
    for (AbstractInsnNode instruction : method.instructions.toArray()) {
      if (hook != null && instruction.getOpcode() == Opcodes.RETURN) {
        boolean ofThrow = hook.equals("survived");
        method.instructions.insertBefore(
            instruction, new VarInsnNode(Opcodes.ALOAD, ofThrow ? 1 : 0));
        method.instructions.insertBefore(
            instruction,
            new MethodInsnNode(
                Opcodes.INVOKESTATIC,
                HOOKS,
                hook,
                ofThrow ? method.desc : "(Ljava/lang/Object;)V"));
      }
    }
  }
}
