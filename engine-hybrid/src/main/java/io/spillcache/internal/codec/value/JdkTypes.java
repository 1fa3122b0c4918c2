package io.spillcache.internal.codec.value;

import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.serializers.DefaultSerializers.URISerializer;
import com.esotericsoftware.kryo.serializers.DefaultSerializers.UUIDSerializer;
import io.spillcache.internal.codec.Adapter;
import io.spillcache.internal.codec.ClassNames;
import io.spillcache.internal.codec.Refusal;
import io.spillcache.internal.codec.Shape;
import io.spillcache.internal.codec.TextForms;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.net.URL;
import java.nio.charset.Charset;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.AbstractMap.SimpleEntry;
import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The JDK's classes that a value may hold. Stored values name them by their place in this table, so
 * new ones go at its end.
 */
@SuppressWarnings({"rawtypes", "unchecked", "JdkObsolete"}) // Containers of anything.
final class JdkTypes {
  private static final Pattern UNMODIFIABLE =
      Pattern.compile("Immutable|Unmodifiable|Empty|Singleton|Copies");

  /** A kind of container, and the classes that stand for its private implementations. */
  private record Kind(Class<?> kind, Class<?> unmodifiable, Class<?> modifiable) {}

  private static final List<Kind> KINDS =
      List.of(
          new Kind(SortedSet.class, NavigableSet.class, TreeSet.class),
          new Kind(SortedMap.class, NavigableMap.class, TreeMap.class),
          new Kind(Set.class, Set.class, LinkedHashSet.class),
          new Kind(Map.class, Map.class, LinkedHashMap.class),
          new Kind(List.class, List.class, ArrayList.class));

  /** Public types whose objects are of private classes. */
  private static final List<Class<?>> FACADES =
      List.of(EnumSet.class, ZoneId.class, Charset.class, Map.Entry.class, Comparator.class);

  private static final List<Comparator<?>> ORDERS =
      List.of(Comparator.naturalOrder(), Comparator.reverseOrder(), String.CASE_INSENSITIVE_ORDER);

  private final Map<Class<?>, Serializer<?>> table = new LinkedHashMap<>();
  private final Cycles cycles;

  private JdkTypes(Cycles cycles) {
    this.cycles = cycles;
  }

  /** Each class's serializer. {@code kryos} gives Kryo's own. */
  static Map<Class<?>, Serializer<?>> serializers(
      ClassNames names, Cycles cycles, Function<Class<?>, Serializer<?>> kryos) {
    JdkTypes types = new JdkTypes(cycles);
    types.addContainers();
    types.addScalars(kryos);
    types.addAdapted(names);
    return types.table;
  }

  /** The class that stands for one of the JDK's, whose private ones differ between releases. */
  static Class<?> storedType(Class<?> type) {
    boolean exported = type.getModule().isExported(type.getPackageName());
    if ((exported && Modifier.isPublic(type.getModifiers())) || type.isArray()) {
      return type;
    }
    for (Class<?> facade : FACADES) {
      if (facade.isAssignableFrom(type)) {
        return facade;
      }
    }
    boolean unmodifiable = UNMODIFIABLE.matcher(type.getName()).find();
    for (Kind kind : KINDS) {
      if (kind.kind.isAssignableFrom(type)) {
        return unmodifiable ? kind.unmodifiable : kind.modifiable;
      }
    }
    // Such as a map's values, which only a field of type Collection can hold.
    return Collection.class.isAssignableFrom(type) && !Queue.class.isAssignableFrom(type)
        ? List.class
        : type;
  }

  /** By name, since the module {@code java.sql} may be absent. */
  static boolean isSqlDate(Class<?> type) {
    return Date.class.isAssignableFrom(type) && type.getPackageName().equals("java.sql");
  }

  private void addContainers() {
    view(List.class, order -> new ArrayList<>(), list -> Collections.unmodifiableList((List) list));
    view(Set.class, order -> new LinkedHashSet<>(), set -> Collections.unmodifiableSet((Set) set));
    view(Map.class, order -> new LinkedHashMap<>(), map -> Collections.unmodifiableMap((Map) map));
    view(
        NavigableSet.class,
        TreeSet::new,
        set -> Collections.unmodifiableNavigableSet((TreeSet) set));
    view(
        NavigableMap.class,
        TreeMap::new,
        map -> Collections.unmodifiableNavigableMap((TreeMap) map));
    view(TreeSet.class, TreeSet::new, set -> set);
    view(TreeMap.class, TreeMap::new, map -> map);
    view(ConcurrentSkipListSet.class, ConcurrentSkipListSet::new, set -> set);
    view(ConcurrentSkipListMap.class, ConcurrentSkipListMap::new, map -> map);
    for (Supplier<Object> factory :
        List.<Supplier<Object>>of(
            ArrayList::new,
            LinkedList::new,
            Vector::new,
            ArrayDeque::new,
            HashSet::new,
            LinkedHashSet::new,
            HashMap::new,
            LinkedHashMap::new,
            ConcurrentHashMap::new,
            ConcurrentHashMap::newKeySet,
            ConcurrentLinkedQueue::new,
            CopyOnWriteArrayList::new,
            CopyOnWriteArraySet::new)) {
      view(factory.get().getClass(), order -> factory.get(), container -> container);
    }
  }

  private void addScalars(Function<Class<?>, Serializer<?>> kryos) {
    List.of(
            byte[].class,
            int[].class,
            long[].class,
            double[].class,
            String[].class,
            Object[].class,
            BigInteger.class,
            BigDecimal.class,
            BitSet.class,
            Charset.class,
            Currency.class,
            Date.class,
            GregorianCalendar.class,
            StringBuilder.class,
            URL.class,
            OptionalInt.class,
            OptionalLong.class,
            OptionalDouble.class,
            Duration.class,
            Instant.class,
            LocalDate.class,
            LocalDateTime.class,
            LocalTime.class,
            MonthDay.class,
            OffsetDateTime.class,
            OffsetTime.class,
            Period.class,
            Year.class,
            YearMonth.class,
            ZoneId.class,
            ZoneOffset.class)
        .forEach(type -> table.put(type, kryos.apply(type)));
    table.put(UUID.class, new UUIDSerializer());
    table.put(URI.class, new URISerializer());
  }

  private void addAdapted(ClassNames names) {
    // Kryo's own lose a locale's script, and the offset of a time in the hour that comes twice.
    add(TextForms.LOCALE);
    add(TextForms.ZONED_DATE_TIME);
    add(new Adapter<Optional, Object>(Optional.class, o -> o.orElse(null), Optional::ofNullable));
    add(new Adapter<>(AtomicBoolean.class, AtomicBoolean::get, AtomicBoolean::new));
    add(
        new Adapter<AtomicInteger, Integer>(
            AtomicInteger.class, AtomicInteger::get, AtomicInteger::new));
    add(new Adapter<AtomicLong, Long>(AtomicLong.class, AtomicLong::get, AtomicLong::new));
    add(
        new Adapter<Class, String>(
            Class.class,
            type -> {
              Shape.requireNamed(type);
              return names.nameOf(type);
            },
            names::classOf));
    add(new Adapter<Comparator, Integer>(Comparator.class, JdkTypes::placeOf, ORDERS::get));
    for (Class type : List.of(Map.Entry.class, SimpleEntry.class)) {
      add(
          new Adapter<Map.Entry, List>(
              type,
              entry -> Arrays.asList(entry.getKey(), entry.getValue()),
              pair -> new SimpleEntry<>(pair.get(0), pair.get(1))));
    }
    add(new Adapter<EnumSet, List>(EnumSet.class, EnumContainers::parts, EnumContainers::set));
    add(new Adapter<EnumMap, List>(EnumMap.class, EnumContainers::parts, EnumContainers::map));
    add(
        new Adapter<SimpleImmutableEntry, Map.Entry>(
            SimpleImmutableEntry.class, SimpleEntry::new, SimpleImmutableEntry::new));
  }

  private static int placeOf(Comparator<?> order) {
    if (!ORDERS.contains(order)) {
      throw new Refusal(order.getClass(), "it is a composed comparator; write it as a class");
    }
    return ORDERS.indexOf(order);
  }

  private void add(Adapter<?, ?> adapter) {
    table.put(adapter.type(), new StandInSerializer(adapter, cycles));
  }

  private void view(
      Class<?> type,
      Function<@Nullable Comparator<Object>, Object> factory,
      UnaryOperator<Object> view) {
    table.put(type, new ContainerSerializer(type, factory, view, cycles));
  }
}
