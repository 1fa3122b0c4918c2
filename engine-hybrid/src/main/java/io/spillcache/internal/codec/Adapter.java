package io.spillcache.internal.codec;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Stores the objects of a type and its subtypes as other objects, which stand in for them. */
public record Adapter<T, S>(
    Class<T> type, Function<? super T, ? extends S> to, Function<? super S, ? extends T> from) {

  /** The object that is stored in this one's place. */
  public @Nullable Object standIn(Object object) {
    return to.apply(type.cast(object));
  }

  /** The object for which this one was stored. */
  @SuppressWarnings({"unchecked", "NullAway"}) // It is given whatever its other half gave.
  public Object original(@Nullable Object standIn) {
    return from.apply((S) standIn);
  }
}
