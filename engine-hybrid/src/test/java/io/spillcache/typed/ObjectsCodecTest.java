package io.spillcache.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.MonthDay;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ObjectsCodecTest {
  private static final Codec<Object> ANY = Codecs.objects(Object.class);

  enum Status {
    NEW,
    PAID {}
  }

  sealed interface Payment {}

  record Card(String number, YearMonth expires) implements Payment {}

  record Line(String product, int count, BigDecimal price) {}

  private record Order(
      UUID id,
      Status status,
      List<Line> lines,
      Map<String, Set<LocalDate>> dates,
      Optional<String> note,
      Payment payment,
      Instant placed) {}

  static class Named {
    private final String name;

    Named(String name) {
      this.name = name;
    }
  }

  static final class Node extends Named {
    final Set<Node> neighbours = new HashSet<>();
    final long[] weights;
    transient Thread worker;

    Node(String name, long... weights) {
      super(name);
      this.weights = weights;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Node node && ((Named) node).name.equals(super.name);
    }

    @Override
    public int hashCode() {
      return super.name.hashCode();
    }
  }

  record Box(Object content) {}

  private static Order order() {
    return new Order(
        new UUID(1, 2),
        Status.PAID,
        List.of(new Line("tea", 2, new BigDecimal("3.50")), new Line(null, -1, null)),
        Map.of("sent", Set.of(LocalDate.of(2026, 1, 2))),
        Optional.empty(),
        new Card("4", YearMonth.of(2030, 1)),
        Instant.ofEpochSecond(1, 2));
  }

  private static <T> T copy(Codec<T> codec, T value) throws IOException {
    return codec.decode(codec.encode(value));
  }

  @Test
  void aRecordComesBack() throws IOException {
    assertThat(copy(Codecs.objects(Order.class), order())).isEqualTo(order());
    assertThat(copy(ANY, List.of(order(), order()))).isEqualTo(List.of(order(), order()));
    assertThat(copy(Codecs.objects(int.class), 7)).isEqualTo(7);
  }

  static Stream<Object> jdkValues() {
    ZonedDateTime twice = ZonedDateTime.parse("2026-10-25T02:30+01:00[Europe/Berlin]");
    return Stream.of(
        "",
        "a",
        "\ud83d",
        'c',
        (byte) -1,
        (short) 2,
        -0.0,
        Float.NaN,
        true,
        Long.MIN_VALUE,
        new BigDecimal("1.00"),
        BigInteger.TEN.pow(40),
        Currency.getInstance("EUR"),
        Locale.forLanguageTag("sr-Latn-RS"),
        URI.create("urn:a"),
        StandardCharsets.UTF_8,
        twice,
        twice.withEarlierOffsetAtOverlap(),
        twice.toOffsetDateTime(),
        twice.toLocalDateTime(),
        twice.toLocalTime(),
        twice.getZone(),
        twice.getOffset(),
        Duration.ofNanos(-1),
        Period.of(1, -2, 3),
        Year.of(-5),
        MonthDay.of(2, 29),
        DayOfWeek.MONDAY,
        Date.from(Instant.EPOCH),
        java.sql.Timestamp.from(Instant.ofEpochSecond(5, 123_456_789)),
        java.sql.Timestamp.from(Instant.ofEpochSecond(-5, 1)),
        new java.sql.Date(1),
        Optional.of(1),
        OptionalInt.empty(),
        String.class,
        Status.PAID,
        List.of(),
        Arrays.asList(1, null),
        Stream.of(1, null).toList(),
        List.of(1, 2, 3).subList(1, 2),
        Collections.nCopies(2, "a"),
        Collections.emptyMap(),
        Collections.singleton(1),
        Collections.synchronizedList(new ArrayList<>(List.of(1))),
        new HashMap<>(Map.of(1, 2)).keySet(),
        new TreeMap<>(Map.of(1, 2)).headMap(5),
        new ConcurrentHashMap<>(Map.of(1, 2)),
        Map.entry(1, 2),
        EnumSet.noneOf(Status.class),
        EnumSet.of(Status.PAID),
        new EnumMap<>(Status.class),
        new EnumMap<>(Map.of(Status.PAID, 1)),
        new float[] {1},
        new char[] {'a'},
        new int[][] {{1}, null},
        new Status[] {Status.PAID, null},
        new Line[] {new Line("a", 1, null)});
  }

  @ParameterizedTest
  @MethodSource("jdkValues")
  void theJdksValuesComeBack(Object value) throws IOException {
    Object[] holder = {value, value};
    assertThat(Objects.deepEquals(copy(ANY, holder), holder)).isTrue();
    assertThat(Objects.deepEquals(copy(ANY, value), value)).isTrue();
  }

  @Test
  void collectionsKeepTheirOrderAndWhetherTheyCanChange() throws IOException {
    TreeSet<String> sorted = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    sorted.addAll(List.of("a", "B"));
    assertThat(copy(ANY, sorted).toString()).isEqualTo("[a, B]");
    assertThat(copy(ANY, new LinkedHashSet<>(List.of(3, 1, 2))).toString()).isEqualTo("[3, 1, 2]");
    assertThat(copy(ANY, new AbstractMap.SimpleImmutableEntry<>(1, 2)))
        .isEqualTo(Map.entry(1, 2))
        .isInstanceOf(AbstractMap.SimpleImmutableEntry.class);
    assertThat((List<?>) copy(ANY, List.of(1))).isUnmodifiable();
    assertThat(copy(ANY, new ArrayList<>(List.of(1)))).isInstanceOf(ArrayList.class);
  }

  @Test
  void aPlainClassComesBackWithItsCycles() throws IOException {
    Node a = new Node("a", 1, 2);
    Node b = new Node("b");
    a.neighbours.add(b);
    b.neighbours.add(a);
    a.worker = Thread.currentThread();

    Node copy = copy(Codecs.objects(Node.class), a);

    assertThat(copy).isEqualTo(a);
    assertThat(copy.weights).containsExactly(1, 2);
    assertThat(copy.worker).isNull();
    Node neighbour = copy.neighbours.iterator().next();
    assertThat(neighbour.neighbours.contains(copy)).isTrue();
    assertThat(neighbour.neighbours.iterator().next()).isSameAs(copy);
  }

  static final class Singleton implements Serializable {
    static final Singleton INSTANCE = new Singleton();

    Object readResolve() {
      return INSTANCE;
    }
  }

  @Test
  void aSingletonStaysOne() throws IOException {
    assertThat(copy(ANY, List.of(Singleton.INSTANCE, Singleton.INSTANCE)))
        .isEqualTo(List.of(Singleton.INSTANCE, Singleton.INSTANCE));
  }

  static class Entity implements Serializable {
    String name;
    Entity partner;
  }

  /** As Hibernate makes for a lazy association. */
  static final class EntityProxy extends Entity {
    final Thread session = Thread.currentThread();
    final Entity target = new Entity();

    Object writeReplace() {
      return target;
    }
  }

  @Test
  void aProxyInACycleComesBackAsItsTarget() throws IOException {
    EntityProxy proxy = new EntityProxy();
    proxy.target.name = "Ada";
    proxy.target.partner = proxy;
    Entity copy = copy(Codecs.objects(Entity.class), proxy);
    assertThat(copy.name).isEqualTo("Ada");
    assertThat(copy.partner).isSameAs(copy);
  }

  static final class Tags extends HashSet<String> {}

  @Test
  void whatWouldNotComeBackIsRefusedByName() throws IOException {
    List<Object> cycle = new ArrayList<>();
    Box inCycle = new Box(cycle);
    cycle.add(inCycle);
    Runnable lambda = () -> {};
    for (Object bad :
        List.of(Thread.currentThread(), lambda, new Object() {}, new Tags(), inCycle)) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> ANY.encode(new Box(new Object[] {bad})))
          .withMessageContaining(Box.class.getName())
          .withMessageContaining(bad.getClass().getName() + " cannot be stored");
      assertThat(copy(ANY, order())).as("the next value").isEqualTo(order());
    }
    assertThatIllegalArgumentException().isThrownBy(() -> Codecs.objects(Tags.class));
  }

  @Test
  void anAdapterStoresWhatIsOtherwiseRefused() throws IOException {
    Codec<Box> codec =
        CodecFactory.defaults()
            .withAdapter(Path.class, Path::toString, (String text) -> Path.of(text))
            .objects(Box.class);
    assertThat(copy(codec, new Box(Path.of("a", "b")))).isEqualTo(new Box(Path.of("a", "b")));
  }

  @Test
  void aClassOutsideTheAllowListIsNeitherStoredNorLoaded() throws IOException {
    List<String> asked = new ArrayList<>();
    ClassLoader watching =
        new ClassLoader(getClass().getClassLoader()) {
          @Override
          public Class<?> loadClass(String name) throws ClassNotFoundException {
            asked.add(name);
            return super.loadClass(name);
          }
        };
    Codec<Object> codec =
        CodecFactory.defaults()
            .withClassLoader(watching)
            .withAllowedClasses(List.of(Box.class.getName(), "io.spillcache.*"))
            .objects(Object.class);
    assertThat(codec.decode(ANY.encode(new Box(List.of(1))))).isEqualTo(new Box(List.of(1)));
    Line line = new Line("a", 1, null);
    for (Object content : List.of(line, new Line[] {line}, Line.class, Status.NEW)) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> codec.encode(new Box(content)))
          .withMessageContaining("not among the allowed classes");
      assertThatIOException()
          .isThrownBy(() -> codec.decode(ANY.encode(new Box(content))))
          .withMessageContaining("not among the allowed classes");
    }
    assertThat(asked).containsExactly(Box.class.getName());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> CodecFactory.defaults().withAllowedClasses(List.of("com.*.shop")))
        .withMessageContaining("com.*.shop");
  }

  @Test
  void damagedBytesGiveAValueOrAnIoException() throws IOException {
    byte[] whole =
        ANY.encode(List.of(order(), new long[] {1, 2}, new String[] {"a"}, new BitSet()));
    Random random = new Random(1);
    for (int length = 0; length < whole.length; length++) {
      byte[] cut = Arrays.copyOf(whole, length);
      assertThatIOException().isThrownBy(() -> ANY.decode(cut));
      byte[] damaged = whole.clone();
      Arrays.fill(damaged, length, Math.min(whole.length, length + 4), (byte) random.nextInt());
      assertThat(catchThrowable(() -> ANY.decode(damaged)))
          .satisfiesAnyOf(
              e -> assertThat(e).isNull(), e -> assertThat(e).isInstanceOf(IOException.class));
    }
  }

  @Test
  void threadsShareACodecAndItsInput() throws IOException {
    byte[] shared = ANY.encode(order());
    assertThat(
            IntStream.range(0, 2000)
                .parallel()
                .mapToObj(
                    i -> {
                      try {
                        return copy(ANY, ANY.decode(shared));
                      } catch (IOException e) {
                        throw new UncheckedIOException(e);
                      }
                    })
                .distinct())
        .containsExactly(order());
  }

  @Test
  void onlyThisCodecNeedsKryoAndItSaysSo() throws Exception {
    List<URL> jars = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!entry.contains("esotericsoftware")) {
        jars.add(Path.of(entry).toUri().toURL());
      }
    }
    try (var without =
        new URLClassLoader(jars.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      Class<?> codecs = without.loadClass(Codecs.class.getName());
      assertThat(codecs.getMethod("keys", Class.class).invoke(null, Object.class)).isNotNull();
      assertThat(
              catchThrowable(
                  () -> codecs.getMethod("objects", Class.class).invoke(null, Object.class)))
          .cause()
          .isInstanceOf(IllegalStateException.class)
          .hasMessageContaining("com.esotericsoftware:kryo");
    }
  }

  @Test
  void theStoredFormIsFixed() throws IOException {
    List<Object> all = new ArrayList<>(jdkValues().toList());
    all.add(order());
    byte[] stored;
    try (InputStream in = getClass().getResourceAsStream("objects.hex")) {
      stored =
          HexFormat.of()
              .parseHex(
                  new String(in.readAllBytes(), StandardCharsets.UTF_8).replaceAll("\\s", ""));
    }
    assertThat(Objects.deepEquals(ANY.decode(stored), all.toArray())).isTrue();
  }
}
