package io.spillcache.internal.typed;

import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.typed.Figures.Figure;
import io.spillcache.typed.Codec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs an object cache's codecs. Decoders see only copies. What does not decode is counted, and
 * stays stored: another codec may still read it. That includes a decoder's running out of memory or
 * stack, since bytes of an older layout, read as a length, can ask for any amount.
 */
final class Coding<K, V> {
  private final Namespace<K> namespace;
  private final Codec<V> codec;
  private final Figures figures;
  private final AtomicBoolean warned = new AtomicBoolean();

  Coding(Namespace<K> namespace, Codec<V> codec, Figures figures) {
    this.namespace = namespace;
    this.codec = codec;
    this.figures = figures;
  }

  byte[] encode(V value) {
    try {
      return Objects.requireNonNull(
          codec.encode(Objects.requireNonNull(value, "value is null")), "the codec gave null");
    } catch (IOException e) {
      throw new UncheckedIOException("cannot encode the value", e);
    }
  }

  /** The value in an envelope, or null if it does not decode. */
  @Nullable V decode(byte[] stored) {
    return decode(stored, /* wrapped= */ true);
  }

  /** As {@link #decode(byte[])}, for bytes out of their envelope, which the codec may keep. */
  @Nullable V decodeBare(byte[] encoded) {
    return decode(encoded, /* wrapped= */ false);
  }

  private @Nullable V decode(byte[] bytes, boolean wrapped) {
    try {
      return Objects.requireNonNull(
          codec.decode(wrapped ? Envelope.unwrap(bytes) : bytes), "the codec gave null");
    } catch (Exception | LinkageError | AssertionError | OutOfMemoryError | StackOverflowError e) {
      failed("value", e);
      return null;
    }
  }

  /** Gives an item to {@code receiver}, if its key and its value decode. */
  void decodeEntry(byte[] engineKey, byte[] stored, BiConsumer<? super K, ? super V> receiver) {
    K key;
    try {
      key = Objects.requireNonNull(namespace.decode(engineKey), "the codec gave null");
    } catch (Exception | LinkageError | AssertionError | OutOfMemoryError | StackOverflowError e) {
      failed("key", e);
      return;
    }
    V value = decode(stored);
    if (value != null) {
      receiver.accept(key, value);
    }
  }

  private void failed(String role, Throwable failure) {
    // If it is the caller who has used up the stack, the bytes are not to blame.
    Headroom.toBegin();
    figures.count(Figure.DECODE_FAILURES);
    System.getLogger("io.spillcache")
        .log(
            warned.getAndSet(true) ? Level.DEBUG : Level.WARNING,
            () -> "A " + role + " of \"" + namespace.name + "\" does not decode, and is a miss",
            failure);
  }
}
