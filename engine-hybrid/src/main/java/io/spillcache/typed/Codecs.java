package io.spillcache.typed;

import io.spillcache.internal.api.Utf8;
import io.spillcache.internal.chronicle.MarshallableCodec;
import io.spillcache.internal.codec.CompressedCodec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import net.openhft.chronicle.bytes.BytesMarshallable;

/** Codecs for common types. What one release stored, every later one reads. */
public final class Codecs {
  private Codecs() {}

  /** Strings as UTF-8. One that is not valid Unicode is refused, since it would not come back. */
  public static Codec<String> strings() {
    return Codec.of(text -> Utf8.encode("the string", text), Utf8::decode);
  }

  /** Byte arrays as they are. */
  public static Codec<byte[]> byteArrays() {
    return Codec.of(bytes -> bytes, bytes -> bytes);
  }

  /** Integers as 4 big-endian bytes. */
  public static Codec<Integer> integers() {
    return number(Integer.BYTES, ByteBuffer::putInt, ByteBuffer::getInt);
  }

  /** Longs as 8 big-endian bytes. */
  public static Codec<Long> longs() {
    return number(Long.BYTES, ByteBuffer::putLong, ByteBuffer::getLong);
  }

  /** Doubles as the 8 big-endian bytes of {@link Double#doubleToLongBits}. */
  public static Codec<Double> doubles() {
    return number(
        Double.BYTES,
        (buffer, value) -> buffer.putLong(Double.doubleToLongBits(value)),
        ByteBuffer::getDouble);
  }

  /**
   * Records and plain classes, with the collections, arrays, enums and value types of the JDK that
   * they hold. They need no annotation, constructor or {@code Serializable}. After a class has
   * changed, a stored value is right or does not decode. An object that would not come back is
   * refused with an {@link IllegalArgumentException} that names its class.
   *
   * @param type the objects' class, or any supertype of theirs
   * @throws IllegalStateException if {@code com.esotericsoftware:kryo} is not on the class path
   * @see CodecFactory
   */
  public static <T> Codec<T> objects(Class<T> type) {
    return CodecFactory.defaults().objects(type);
  }

  /**
   * Keys made of records, lists, sets, maps, enums, the JDK's value types, and classes whose {@code
   * equals} just compares fields. Equal keys give equal bytes in every run, however they were
   * built, and unequal keys never do; only a key that is itself an array counts by its content. A
   * key for which that cannot be promised is refused with an {@link IllegalArgumentException} that
   * names the class.
   *
   * @param type the keys' class, or any supertype of theirs
   * @see CodecFactory
   */
  public static <K> Codec<K> keys(Class<K> type) {
    return CodecFactory.defaults().keys(type);
  }

  /** Another codec's values, deflated. One that does not shrink takes one byte more. */
  public static <T> Codec<T> compressed(Codec<T> codec) {
    return new CompressedCodec<>(codec);
  }

  /**
   * Objects that Chronicle Bytes marshals, by their own methods or field by field. An object of
   * another class than the factory's is refused, since it would not come back. Bytes that the
   * object does not read to their very end do not decode. An object that Chronicle must create
   * itself, as in a list, needs a public class and constructor.
   *
   * <p>Chronicle reads fields by their position, and cannot fill a record. A warning is logged for
   * a class that either may harm. {@link #objects} has neither fault.
   *
   * @param factory makes a new, blank object to read into
   */
  public static <T extends BytesMarshallable> Codec<T> marshallable(Supplier<T> factory) {
    return MarshallableCodec.of(factory);
  }

  private static <T> Codec<T> number(
      int width, BiConsumer<ByteBuffer, T> writer, Function<ByteBuffer, T> reader) {
    return Codec.of(
        value -> {
          byte[] bytes = new byte[width];
          writer.accept(ByteBuffer.wrap(bytes), value);
          return bytes;
        },
        bytes -> {
          if (bytes.length != width) {
            throw new IOException("the number is " + bytes.length + " bytes, not " + width);
          }
          return reader.apply(ByteBuffer.wrap(bytes));
        });
  }
}
