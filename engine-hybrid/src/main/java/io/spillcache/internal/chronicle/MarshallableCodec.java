package io.spillcache.internal.chronicle;

import io.spillcache.typed.Codec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Supplier;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesMarshallable;

/** Marshals objects with Chronicle, on the heap. */
public final class MarshallableCodec<T extends BytesMarshallable> implements Codec<T> {
  static {
    QuietStart.chronicle();
  }

  private final Supplier<T> factory;
  private final Class<?> type;

  private MarshallableCodec(Supplier<T> factory) {
    this.factory = Objects.requireNonNull(factory, "factory is null");
    type = Objects.requireNonNull(factory.get(), "the factory gave null").getClass();
    MarshalledFields.open(type).forEach(MarshallingHazards::warnOf);
  }

  /** A codec for the class of the factory's objects. */
  public static <T extends BytesMarshallable> Codec<T> of(Supplier<T> factory) {
    return new MarshallableCodec<>(factory);
  }

  @Override
  public byte[] encode(T value) {
    if (value.getClass() != type) {
      throw new IllegalArgumentException(
          "the object is a " + value.getClass().getName() + ", but must be a " + type.getName());
    }
    Bytes<?> out = Bytes.allocateElasticOnHeap(256);
    try {
      value.writeMarshallable(out);
      return out.toByteArray();
    } finally {
      out.releaseLast();
    }
  }

  @Override
  public T decode(byte[] bytes) throws IOException {
    Bytes<?> in = ChronicleViews.of(ByteBuffer.wrap(bytes).asReadOnlyBuffer(), () -> true);
    T value = factory.get();
    value.readMarshallable(in);
    if (in.readPosition() != bytes.length) {
      throw new IOException(
          type.getName() + " read " + in.readPosition() + " bytes of " + bytes.length);
    }
    return value;
  }
}
