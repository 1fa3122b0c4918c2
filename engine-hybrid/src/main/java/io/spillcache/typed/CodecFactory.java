package io.spillcache.typed;

import io.spillcache.internal.codec.Adapter;
import io.spillcache.internal.codec.ClassRules;
import io.spillcache.internal.codec.key.KeyCodec;
import io.spillcache.internal.codec.value.ValueCodec;
import java.util.Collection;
import java.util.Objects;
import java.util.function.Function;

/**
 * Makes the codecs of {@link Codecs#keys} and {@link Codecs#objects} with your own rules about
 * classes. For keys or values of any type, as a framework has them, pass {@code Object.class}.
 * Immutable: each {@code with} method returns a changed copy.
 */
public final class CodecFactory {
  private static final CodecFactory DEFAULTS = new CodecFactory(ClassRules.DEFAULTS);

  private final ClassRules rules;

  private CodecFactory(ClassRules rules) {
    this.rules = rules;
  }

  /** A factory that allows every class and has no adapters. */
  public static CodecFactory defaults() {
    return DEFAULTS;
  }

  /**
   * Where the classes that stored bytes name are loaded from. Default: the loader of the codec's
   * type, and then the context loader of the thread that makes the codec.
   */
  public CodecFactory withClassLoader(ClassLoader loader) {
    return new CodecFactory(rules.withLoader(loader));
  }

  /**
   * Restricts the classes that stored bytes may name. Any other is refused when it is encoded, and
   * is never loaded when it is decoded. The codec's own type, adapted types, the JDK's value types
   * and a final class that a field is declared as are always allowed.
   *
   * @param patterns such as {@code com.shop.Order} for a class and those nested in it, {@code
   *     com.shop.*} for a package, or {@code com.shop.**} for its subpackages too
   */
  public CodecFactory withAllowedClasses(Collection<String> patterns) {
    return new CodecFactory(
        rules.withAllowed(Objects.requireNonNull(patterns, "patterns is null")));
  }

  /**
   * Stores each object of a type, or of a subtype, as another object that stands in for it. Where
   * several adapters fit, the last one given is used.
   *
   * <p>In a key, two objects must be equal exactly when their stand-ins are. A stand-in that is an
   * array counts by its content. A key's stand-in comes back as an equal object, so take a
   * collection as a {@code List}, a {@code Set} or a {@code Map}, and an array of objects as an
   * {@code Object[]}.
   */
  public <T, S> CodecFactory withAdapter(
      Class<T> type,
      Function<? super T, ? extends S> toStandIn,
      Function<? super S, ? extends T> fromStandIn) {
    return new CodecFactory(
        rules.withAdapter(
            new Adapter<T, S>(
                Objects.requireNonNull(type, "type is null"),
                Objects.requireNonNull(toStandIn, "toStandIn is null"),
                Objects.requireNonNull(fromStandIn, "fromStandIn is null"))));
  }

  /** As {@link Codecs#keys}, under this factory's rules. */
  public <K> Codec<K> keys(Class<K> type) {
    return new KeyCodec<>(Objects.requireNonNull(type, "type is null"), rules);
  }

  /** As {@link Codecs#objects}, under this factory's rules. */
  public <T> Codec<T> objects(Class<T> type) {
    return new ValueCodec<>(Objects.requireNonNull(type, "type is null"), rules);
  }
}
