package io.spillcache.internal.codec.value;

import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.ClassRules;
import io.spillcache.internal.codec.Refusal;
import io.spillcache.internal.codec.Spares;
import io.spillcache.internal.codec.ValuesOnly;
import io.spillcache.internal.codec.key.KeyCodec;
import io.spillcache.typed.Codec;
import java.io.IOException;
import java.lang.invoke.MethodType;
import java.util.Objects;

/** Stores objects field by field. It mentions no class of Kryo's, so it can say Kryo is missing. */
public final class ValueCodec<T> implements ValuesOnly<T> {
  private final Class<T> type;
  private final ClassRules rules;
  private final ClassNames names;
  private final Spares<Graphs> spares = new Spares<>();

  @SuppressWarnings("unchecked") // The class of int is a Class<Integer>.
  public ValueCodec(Class<T> type, ClassRules rules) {
    this.type = (Class<T>) MethodType.methodType(type).wrap().returnType();
    this.rules = rules;
    names = new ClassNames(rules, type);
    try {
      Graphs first = take();
      first.examine(this.type);
      spares.offer(first);
    } catch (Refusal e) {
      throw e.within("value", type);
    } catch (NoClassDefFoundError | IllegalAccessError e) {
      if (!String.valueOf(e.getMessage()).contains("esotericsoftware")) {
        throw e;
      }
      throw new IllegalStateException(
          "a codec for objects needs Kryo: add com.esotericsoftware:kryo:5.7.1 to your"
              + " dependencies, and on the module path require com.esotericsoftware.kryo",
          e);
    }
  }

  @Override
  public Codec<T> twinForKeys() {
    return new KeyCodec<>(type, rules);
  }

  @Override
  public byte[] encode(T value) {
    Class<?> actual = Objects.requireNonNull(value, "value is null").getClass();
    try {
      if (!type.isInstance(value)) {
        throw new Refusal(actual, "it is not a " + type.getTypeName());
      }
      // One that fails is left halfway through a graph, and is not used again.
      Graphs graphs = take();
      byte[] bytes = graphs.write(value, type);
      spares.offer(graphs);
      return bytes;
    } catch (Refusal e) {
      throw e.within("value", actual);
    } catch (StackOverflowError e) {
      throw new Refusal(actual, "its objects nest too deeply").within("value", actual);
    }
  }

  @Override
  public T decode(byte[] bytes) throws IOException {
    try {
      Graphs graphs = take();
      Object value = graphs.read(bytes, type);
      spares.offer(graphs);
      return type.cast(value);
    } catch (RuntimeException | StackOverflowError e) {
      throw new IOException("the value does not decode: " + e, e);
    }
  }

  private Graphs take() {
    Graphs spare = spares.take();
    return spare != null ? spare : new Graphs(rules, names);
  }
}
