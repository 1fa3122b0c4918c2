package io.spillcache.spring;

import io.spillcache.typed.Codec;
import io.spillcache.typed.CodecFactory;
import io.spillcache.typed.Codecs;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;
import org.springframework.data.domain.Sort;
import org.springframework.util.ClassUtils;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.ReflectionUtils;

/**
 * The codecs of every cache, which know Spring's own classes too. Their bytes are stored formats.
 */
final class SpringCodecs {
  /** Says that a key's or a value's class is refused. */
  static final class UnstorableException extends IllegalArgumentException {
    UnstorableException(String cache, RuntimeException refusal) {
      super("The cache \"" + cache + "\" " + refusal.getMessage(), refusal);
    }
  }

  /** A longer key, such as a list of many ids, is stored as its SHA-256. */
  private static final int MAX_PLAIN_KEY = 4096;

  /** No key of the key codec begins with it. */
  private static final byte DIGESTED = (byte) 0xFF;

  private final Codec<Object> keys;
  private final Codec<Object> values;

  SpringCodecs(CodecFactory users, List<String> allowedClasses, @Nullable ClassLoader loader) {
    CodecFactory factory = loader == null ? users : users.withClassLoader(loader);
    if (!allowedClasses.isEmpty()) {
      factory = factory.withAllowedClasses(allowedClasses);
    }
    factory = factory.withAdapter(SimpleKey.class, parameters(), SimpleKey::new);
    values = withRows(factory).objects(Object.class);
    boolean hasSpringData =
        ClassUtils.isPresent(
            "org.springframework.data.domain.Sort", SpringCodecs.class.getClassLoader());
    keys = (hasSpringData ? SpringData.withSort(factory) : factory).keys(Object.class);
  }

  Codec<Object> keys(String cache) {
    return Codec.of(key -> shortened(encode(keys, key, cache)), keys::decode);
  }

  /** A null is stored as no bytes. */
  Codec<Object> values(String cache, boolean compressed) {
    Codec<Object> codec = compressed ? Codecs.compressed(values) : values;
    return Codec.of(
        value -> value instanceof NullValue ? new byte[0] : encode(codec, value, cache),
        bytes -> bytes.length == 0 ? NullValue.INSTANCE : codec.decode(bytes));
  }

  private static byte[] encode(Codec<Object> codec, Object object, String cache)
      throws IOException {
    try {
      return codec.encode(object);
    } catch (IllegalArgumentException e) {
      throw new UnstorableException(cache, e);
    }
  }

  private static byte[] shortened(byte[] key) {
    if (key.length <= MAX_PLAIN_KEY) {
      return key;
    }
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(key);
      return ByteBuffer.allocate(1 + digest.length).put(DIGESTED).put(digest).array();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  /** Reads what a {@code SimpleKey} compares, for which it has no getter. */
  private static Function<SimpleKey, Object[]> parameters() {
    Field field =
        Objects.requireNonNull(
            ReflectionUtils.findField(SimpleKey.class, null, Object[].class),
            "this version of Spring's SimpleKey has no array of parameters");
    ReflectionUtils.makeAccessible(field);
    return key -> {
      if (key.getClass() != SimpleKey.class) {
        throw new IllegalArgumentException(
            "cannot encode a "
                + key.getClass().getName()
                + ", which may compare more than a SimpleKey; use a record");
      }
      return (Object[]) Objects.requireNonNull(ReflectionUtils.getField(field, key));
    };
  }

  /** Lets the rows of a {@code JdbcTemplate}, and HTTP headers, be values. */
  @SuppressWarnings({"rawtypes", "unchecked"}) // Maps of anything.
  private static CodecFactory withRows(CodecFactory factory) {
    return factory.<LinkedCaseInsensitiveMap, List>withAdapter(
        LinkedCaseInsensitiveMap.class,
        row -> List.of(row.getLocale(), new LinkedHashMap<>(row)),
        parts -> {
          LinkedCaseInsensitiveMap row = new LinkedCaseInsensitiveMap((Locale) parts.get(0));
          row.putAll((Map) parts.get(1));
          return row;
        });
  }

  /** Apart, so that it is loaded only with Spring Data. */
  private static final class SpringData {
    /** Lets a {@code Pageable} be a key. */
    static CodecFactory withSort(CodecFactory factory) {
      return factory.withAdapter(Sort.class, Sort::toList, (List<Sort.Order> all) -> Sort.by(all));
    }
  }
}
