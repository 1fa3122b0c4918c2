package io.spillcache.internal.codec.value;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.Registration;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import com.esotericsoftware.kryo.serializers.DefaultSerializers.TimestampSerializer;
import com.esotericsoftware.kryo.serializers.EnumNameSerializer;
import com.esotericsoftware.kryo.util.DefaultClassResolver;
import io.spillcache.internal.codec.Adapter;
import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.ClassRules;
import io.spillcache.internal.codec.Refusal;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A Kryo that stores only what comes back as it was, for one thread at a time. Its own defaults
 * would not do: they read a changed class's fields, and enums, by position.
 *
 * <p>A value begins with {@code 0xC0} if it is of the codec's own class, and otherwise with {@code
 * 0xC1} and its class. No UTF-8 text begins with either.
 */
@SuppressWarnings("rawtypes") // As Kryo's signatures are.
final class Graphs extends Kryo {
  private static final byte OF_THE_CODECS_CLASS = (byte) 0xC0;
  private static final byte OF_A_NAMED_CLASS = (byte) 0xC1;
  private static final int FIRST_ID = 10;
  private static final int MAX_KEPT_BUFFER = 16 << 10;

  private final ClassRules rules;
  private final Cycles cycles;
  private final Map<Class<?>, Class<?>> storedTypes = new HashMap<>();
  private final Map<Class<?>, Serializer<?>> jdkSerializers;
  private final IdentityHashMap<Object, Object> replacements = new IdentityHashMap<>();
  private Output output = new Output(256, -1);

  Graphs(ClassRules rules, ClassNames names) {
    super(new Names(names), null);
    this.rules = rules;
    cycles = new Cycles(this::storedType);
    setReferenceResolver(cycles);
    setRegistrationRequired(false);
    setOptimizedGenerics(false);
    setAutoReset(false);
    jdkSerializers = JdkTypes.serializers(names, cycles, super::getDefaultSerializer);
    int id = FIRST_ID;
    for (Class<?> type : jdkSerializers.keySet()) {
      register(type, getDefaultSerializer(type), id++);
    }
  }

  /** Refuses now a class none of whose objects could be stored. */
  void examine(Class<?> type) {
    if (!ClassNames.isJdk(type) && !Modifier.isAbstract(type.getModifiers()) && !isReplaced(type)) {
      getRegistration(type);
    }
  }

  byte[] write(Object value, Class<?> declared) {
    try {
      if (value.getClass() == declared && !ClassNames.isJdk(declared) && isPlain(declared)) {
        output.writeByte(OF_THE_CODECS_CLASS);
        writeObject(output, value);
      } else {
        output.writeByte(OF_A_NAMED_CLASS);
        writeClassAndObject(output, value);
      }
    } catch (KryoException e) {
      throw e.getCause() instanceof Refusal refusal ? refusal : e;
    }
    byte[] bytes = output.toBytes();
    if (output.getBuffer().length > MAX_KEPT_BUFFER) {
      output = new Output(256, -1);
    }
    output.reset();
    if (!replacements.isEmpty()) {
      replacements.clear();
    }
    reset();
    return bytes;
  }

  Object read(byte[] bytes, Class<?> declared) {
    Input input = new Input(bytes);
    input.setMaxArraySize(bytes.length);
    Object value =
        switch (input.readByte()) {
          case OF_THE_CODECS_CLASS -> readObject(input, declared);
          case OF_A_NAMED_CLASS -> readClassAndObject(input);
          default -> throw new KryoException("it was not stored by a codec for objects");
        };
    if (input.position() != bytes.length) {
      throw new KryoException("bytes follow its end");
    }
    cycles.finish();
    reset();
    return Objects.requireNonNull(value, "it is null");
  }

  /** Whether a class's objects are stored by their own fields or name, and come back as such. */
  boolean isPlain(Class<?> type) {
    return rules.adapterFor(type) == null && !SerialHooks.of(type).replacesObjects();
  }

  /**
   * An object that names a replacement, as an entity's proxy does, is never itself in the bytes.
   */
  @Override
  public void writeClassAndObject(Output output, @Nullable Object object) {
    boolean replaced = object != null && isReplaced(object.getClass());
    super.writeClassAndObject(
        output,
        replaced ? replacements.computeIfAbsent(object, SerialHooks::writeReplace) : object);
  }

  private boolean isReplaced(Class<?> type) {
    return SerialHooks.of(type).replacer() != null && rules.adapterFor(type) == null;
  }

  @Override
  public Registration getRegistration(Class type) {
    return super.getRegistration(storedType(type));
  }

  /** The class that stands for a class in the bytes. */
  private Class<?> storedType(Class<?> type) {
    Class<?> stored = storedTypes.get(type);
    if (stored == null) {
      Adapter<?, ?> adapter = rules.adapterFor(type);
      if (adapter != null) {
        stored = adapter.type();
      } else if (Enum.class.isAssignableFrom(type) && !type.isEnum() && type != Enum.class) {
        stored = type.getSuperclass();
      } else {
        stored = ClassNames.isJdk(type) ? JdkTypes.storedType(type) : type;
      }
      storedTypes.put(type, stored);
    }
    return stored;
  }

  @Override
  @SuppressWarnings("unchecked")
  public Serializer getDefaultSerializer(Class type) {
    Adapter<?, ?> adapter = rules.adapterFor(type);
    if (adapter != null) {
      return new StandInSerializer(adapter, cycles);
    } else if (jdkSerializers.containsKey(type)) {
      return jdkSerializers.get(type);
    } else if (type.isEnum()) {
      return new EnumNameSerializer(type);
    } else if (type.getName().equals("java.sql.Timestamp")) {
      return new TimestampSerializer(); // Kryo's default drops the nanoseconds.
    } else if (type.isArray() || JdkTypes.isSqlDate(type)) {
      return super.getDefaultSerializer(type);
    } else if (ClassNames.isJdk(type)) {
      throw new Refusal(type, "it is not one of the JDK's plain value types; give it an adapter");
    }
    return new FieldsSerializer(this, type, SerialHooks.of(type), cycles);
  }

  /** An array's elements always carry their class, which may stop being final. */
  @Override
  public boolean isFinal(Class type) {
    return false;
  }

  /** Lets the user's rules decide which classes are named. */
  private static final class Names extends DefaultClassResolver {
    private final ClassNames names;

    Names(ClassNames names) {
      this.names = names;
    }

    @Override
    protected void writeName(Output output, Class type, Registration registration) {
      names.nameOf(registration.getType());
      super.writeName(output, registration.getType(), registration);
    }

    @Override
    protected Class getTypeByName(String name) {
      return names.classOf(name);
    }
  }
}
