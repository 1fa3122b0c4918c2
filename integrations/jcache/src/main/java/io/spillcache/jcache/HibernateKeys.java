package io.spillcache.jcache;

import io.spillcache.typed.Codec;
import io.spillcache.typed.CodecFactory;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.sql.Timestamp;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The key codec, taught Hibernate's keys. It would refuse them, since they keep hash codes that
 * cannot be made again. Their bytes are a mark with which no other key begins, and then:
 *
 * <pre>
 * an entity, a collection, a natural id   0xFE | its other fields, as one key
 * a query                                 0xFF | SHA-256 of this manager's run and all its fields
 * </pre>
 *
 * <p>No later run finds a query's result, since the times of the tables' changes end with this one.
 */
final class HibernateKeys implements Codec<Object> {
  /** What iteration gives for one of Hibernate's keys. It names the same entry. */
  private record Stored(String hex, @Nullable String owner) {}

  private static final byte BY_FIELDS = (byte) 0xFE;
  private static final byte QUERY = (byte) 0xFF;

  private static final String BASIC_KEY =
      "org.hibernate.cache.internal.BasicCacheKeyImplementation";
  private static final String FULL_KEY = "org.hibernate.cache.internal.CacheKeyImplementation";
  private static final String NATURAL_KEY = "org.hibernate.cache.internal.NaturalIdCacheKey";
  private static final String QUERY_KEY = "org.hibernate.cache.spi.QueryKey";

  private final UUID run = UUID.randomUUID();
  private final Codec<Object> usual;
  private final Codec<Object> fields;
  private final Codec<Object> values;

  HibernateKeys(CodecFactory factory) {
    usual = factory.keys(Object.class);
    values = factory.objects(Object.class);
    // To Hibernate, a time is the same whichever class holds it. Only an owner is ever read back.
    fields =
        factory
            .<Date, Instant>withAdapter(Date.class, HibernateKeys::instantOf, Date::from)
            .<Calendar, List<?>>withAdapter(
                Calendar.class,
                time -> List.of(time.toInstant(), time.getTimeZone().getID()),
                parts ->
                    new Calendar.Builder().setInstant(Date.from((Instant) parts.get(0))).build())
            .keys(Object.class);
  }

  /** The name of the entity or the collection whose state a key finds, or null. */
  static @Nullable String ownerOf(Object key) {
    return switch (key.getClass().getName()) {
      case BASIC_KEY, FULL_KEY -> (String) Reflection.read(key, "entityOrRoleName");
      default -> key instanceof Stored stored ? stored.owner : null;
    };
  }

  @Override
  public byte[] encode(Object key) throws IOException {
    return switch (key.getClass().getName()) {
      case BASIC_KEY, FULL_KEY -> byFields(ownerOf(key), Reflection.read(key, "id"), tenantOf(key));
      case NATURAL_KEY ->
          byFields(
              null,
              Reflection.read(key, "naturalIdValues"),
              Reflection.read(key, "tenantId"),
              Reflection.read(key, "entityName"));
      case QUERY_KEY -> ofQuery(key);
      default ->
          key instanceof Stored stored ? HexFormat.of().parseHex(stored.hex) : usual.encode(key);
    };
  }

  @Override
  public Object decode(byte[] bytes) throws IOException {
    if (bytes.length == 0 || (bytes[0] != BY_FIELDS && bytes[0] != QUERY)) {
      return usual.decode(bytes);
    }
    Object owner =
        bytes[0] == QUERY
            ? null
            : ((Object[]) fields.decode(Arrays.copyOfRange(bytes, 1, bytes.length)))[0];
    return new Stored(HexFormat.of().formatHex(bytes), (String) owner);
  }

  private static @Nullable Object tenantOf(Object key) {
    return key.getClass().getName().equals(FULL_KEY) ? Reflection.read(key, "tenantId") : null;
  }

  private byte[] byFields(@Nullable Object... parts) throws IOException {
    return marked(BY_FIELDS, fields.encode(parts));
  }

  private byte[] ofQuery(Object key) throws IOException {
    List<@Nullable Object> parts = new ArrayList<>(List.of(run));
    for (String field : Reflection.fieldsOf(key)) {
      Object part = Reflection.read(key, field);
      if (field.equals("parameterBindingsMemento")) {
        Object bindings = Objects.requireNonNull(part);
        Reflection.fieldsOf(bindings).forEach(name -> parts.add(Reflection.read(bindings, name)));
      } else {
        parts.add(part);
      }
    }
    byte[] bytes;
    try {
      bytes = fields.encode(parts.toArray());
    } catch (IllegalArgumentException refused) {
      // No result is ever removed by its key, so equal keys that do not meet only cost a miss.
      bytes = values.encode(parts.toArray());
    }
    try {
      return marked(QUERY, MessageDigest.getInstance("SHA-256").digest(bytes));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  private static byte[] marked(byte mark, byte[] bytes) {
    return ByteBuffer.allocate(1 + bytes.length).put(mark).put(bytes).array();
  }

  /** The other dates of {@code java.sql} throw from {@code toInstant}. */
  @SuppressWarnings("JavaUtilDate")
  private static Instant instantOf(Date date) {
    return date instanceof Timestamp ? date.toInstant() : Instant.ofEpochMilli(date.getTime());
  }
}
