package io.spillcache.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

// The classes here have the kinds of equals that users write, good and bad.
@SuppressWarnings({
  "EqualsGetClass",
  "EqualsHashCode",
  "overrides",
  "ArrayRecordComponent",
  "ReferenceEquality"
})
class KeysCodecTest {
  private static final Codec<Object> ANY = Codecs.keys(Object.class);

  enum Region {
    EU,
    US {}
  }

  record Pair(Object left, Object right) {}

  record Query(Region region, TreeSet<String> tags, EnumSet<Region> others, double weight) {}

  /** As an IDE writes it. */
  static final class Generated {
    final int id;
    final double weight;
    final String name;
    final long[] parts;
    final Region region = Region.EU;
    int uses;

    Generated(int id, double weight, String name, long... parts) {
      this.id = id;
      this.weight = weight;
      this.name = name;
      this.parts = parts;
    }

    @Override
    public boolean equals(Object o) {
      if (this == o) {
        return true;
      }
      if (o == null || getClass() != o.getClass()) {
        return false;
      }
      Generated that = (Generated) o;
      return id == that.id
          && Double.compare(weight, that.weight) == 0
          && Objects.equals(name, that.name)
          && Arrays.equals(parts, that.parts)
          && region == that.region;
    }

    @Override
    public int hashCode() {
      return Objects.hash(id, weight, name);
    }
  }

  /** As Lombok writes it. */
  static class Bean {
    private final String name;

    Bean(String name) {
      this.name = name;
    }

    String getName() {
      return name;
    }

    boolean canEqual(Object other) {
      return other instanceof Bean;
    }

    @Override
    public boolean equals(Object o) {
      if (!(o instanceof Bean other) || !other.canEqual(this)) {
        return false;
      }
      Object mine = getName();
      Object theirs = other.getName();
      return mine == null ? theirs == null : mine.equals(theirs);
    }

    @Override
    public int hashCode() {
      return Objects.hashCode(name);
    }
  }

  static final class SubBean extends Bean {
    SubBean(String name) {
      super(name);
    }
  }

  /** A random key from few enough parts that equal ones turn up, built in different ways. */
  private static Object randomKey(Random random, int depth) {
    int n = random.nextInt(2);
    List<Object> parts = new ArrayList<>();
    for (int left = depth == 0 ? 0 : random.nextInt(3); left > 0; left--) {
      parts.add(random.nextInt(8) == 0 ? null : randomKey(random, depth - 1));
    }
    Map<Object, Object> map = random.nextBoolean() ? new HashMap<>(64) : new LinkedHashMap<>();
    parts.forEach(part -> map.put(part, n));
    Generated used = new Generated(n, Double.NaN, null, random.nextInt(2));
    used.uses = random.nextInt();
    List<Object> keys =
        List.of(
            n,
            (long) n,
            (char) n,
            n == 0,
            n == 0 ? 0.0 : -0.0,
            Integer.toString(n),
            "a".repeat(n),
            Region.values()[n],
            new UUID(0, n),
            BigDecimal.valueOf(0, n),
            LocalDate.ofEpochDay(n),
            Date.from(Instant.ofEpochMilli(n)),
            used,
            new Bean("" + n),
            new SubBean("" + n),
            Optional.ofNullable(parts.isEmpty() ? null : parts.get(0)),
            parts,
            Collections.unmodifiableList(parts),
            new HashSet<>(parts),
            new LinkedHashSet<>(parts),
            map,
            new Pair(parts, parts),
            new Pair(parts, new ArrayList<>(parts)));
    return keys.get(
        depth == 2 ? 15 + random.nextInt(keys.size() - 15) : random.nextInt(keys.size()));
  }

  @Test
  void bytesAreEqualExactlyWhenKeysAre() throws IOException {
    Random random = new Random(1);
    Map<Object, ByteBuffer> byKey = new HashMap<>();
    Map<ByteBuffer, Object> byBytes = new HashMap<>();
    for (int i = 0; i < 10_000; i++) {
      Object key = randomKey(random, i % 3);
      ByteBuffer bytes = ByteBuffer.wrap(ANY.encode(key));
      assertThat(byKey.computeIfAbsent(key, unused -> bytes)).as("%s", key).isEqualTo(bytes);
      assertThat(byBytes.computeIfAbsent(bytes, unused -> key)).isEqualTo(key);
      assertThat(ANY.decode(bytes.array())).isEqualTo(key);
    }
    assertThat(byKey).as("distinct keys").hasSizeBetween(1000, 5000);
  }

  @Test
  void theStoredFormIsFixed() throws IOException {
    Object key =
        new Pair(
            List.of("é", -1, 2L, 0.5, true, LocalDate.of(2026, 1, 2)),
            Map.of(Set.of(1, 2, 3), DayOfWeek.MONDAY, "b", Optional.empty()));
    assertThat(ANY.encode(key))
        .asHexString()
        .isEqualTo(
            "154C696F2E7370696C6C63616368652E74797065642E4B657973436F646563546573742450616972"
                + "A6A2C0AAA6AF89A565100C0A02E901060107040980808080808080E07F020B0E14323032362D3031"
                + "2D303212040A02620F0011060602060406060D266A6176612E74696D652E4461794F665765656B0C"
                + "4D4F4E444159");
  }

  @Test
  void aDecodedCollectionFitsItsField() throws IOException {
    Codec<Query> codec = Codecs.keys(Query.class);
    Query query =
        new Query(Region.US, new TreeSet<>(Set.of("b", "a")), EnumSet.noneOf(Region.class), 1);
    assertThat(codec.decode(codec.encode(query))).isEqualTo(query);
  }

  static final class NoEquals {}

  record IgnoresCase(String name) {
    @Override
    public boolean equals(Object o) {
      return o instanceof IgnoresCase that && name.equalsIgnoreCase(that.name);
    }
  }

  record EitherField(int a, int b) {
    @Override
    public boolean equals(Object o) {
      return o instanceof EitherField that && (a == that.a || b == that.b);
    }
  }

  record NullsDiffer(Long id) {
    @Override
    public boolean equals(Object o) {
      return o instanceof NullsDiffer that && id != null && id.equals(that.id);
    }
  }

  record Crossed(int a, int b) {
    @Override
    public boolean equals(Object o) {
      return o instanceof Crossed that && a == that.b && b == that.a;
    }
  }

  record SameString(String name) {
    @Override
    public boolean equals(Object o) {
      return o instanceof SameString that && name == that.name;
    }
  }

  static Stream<Object> doubtfulParts() {
    List<Object> cycle = new ArrayList<>();
    cycle.add(cycle);
    Runnable lambda = () -> {};
    return Stream.of(
            new NoEquals(),
            new IgnoresCase("a"),
            new EitherField(1, 2),
            new NullsDiffer(1L),
            new Crossed(1, 2),
            new SameString("a"),
            new int[] {1},
            new Object(),
            lambda,
            cycle,
            new BitSet(),
            URI.create("urn:a"),
            new ArrayDeque<>(),
            new IdentityHashMap<>(),
            new TreeSet<>(String.CASE_INSENSITIVE_ORDER),
            new java.sql.Timestamp(0))
        .map(part -> Named.of(part.getClass().getSimpleName(), part));
  }

  @ParameterizedTest
  @MethodSource("doubtfulParts")
  void aPartThatMightNotMeetItsEqualIsRefusedByName(Object part) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> ANY.encode(new Pair(1, part)))
        .withMessageContaining(part.getClass().getTypeName() + " cannot be stored");
  }

  @Test
  void anAdapterSaysWhatCounts() throws IOException {
    Codec<Object> codec =
        CodecFactory.defaults()
            .withAdapter(
                IgnoresCase.class, key -> key.name.toLowerCase(Locale.ROOT), IgnoresCase::new)
            .keys(Object.class);
    byte[] bytes = codec.encode(List.of(new IgnoresCase("Ab")));
    assertThat(bytes)
        .isEqualTo(codec.encode(List.of(new IgnoresCase("aB"))))
        .isNotEqualTo(codec.encode(List.of("ab")));
    assertThat(codec.decode(bytes)).isEqualTo(List.of(new IgnoresCase("AB")));
  }

  @Test
  void theAllowListHoldsForKeys() {
    Codec<Object> codec =
        CodecFactory.defaults().withAllowedClasses(List.of("com.shop.**")).keys(Object.class);
    assertThatIllegalArgumentException().isThrownBy(() -> codec.encode(new Pair(1, 2)));
    assertThatIOException()
        .isThrownBy(() -> codec.decode(ANY.encode(new Pair(1, 2))))
        .withMessageContaining("not among the allowed classes");
  }

  @Test
  void aValueCodecThatIsGivenForKeysStillMakesEqualKeysMeet() {
    try (HybridCache engine = HybridCache.open(CacheConfig.builder().ramSize(1 << 20).build())) {
      ObjectCache<Pair, String> cache =
          ObjectCache.of(
              engine, "pairs", Codecs.compressed(Codecs.objects(Pair.class)), Codecs.strings());
      cache.put(new Pair(new LinkedHashSet<>(List.of(1, 2)), List.of()), "found");
      assertThat(
              cache.getIfPresent(new Pair(new LinkedHashSet<>(List.of(2, 1)), new ArrayList<>())))
          .isEqualTo("found");
    }
  }
}
