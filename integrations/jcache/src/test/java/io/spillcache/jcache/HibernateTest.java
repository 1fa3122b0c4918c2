package io.spillcache.jcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.HybridCache;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.OneToMany;
import jakarta.persistence.Version;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import javax.cache.CacheManager;
import org.hibernate.KeyType;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;
import org.hibernate.cache.jcache.internal.JCacheRegionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hibernate on H2, set up as the manual says. A hit is a read that sends no statement. */
class HibernateTest {
  @Entity(name = "Product")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "products")
  @NaturalIdCache
  static class Product {
    @Id long id;
    @Version int version;
    @NaturalId String code;
    BigDecimal price;
    DayOfWeek delivery;
    Date added;

    @ElementCollection
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
    Set<String> tags = new HashSet<>();

    // A child whose key only its parent maps gets one of Hibernate's marker objects in its state.
    @OneToMany
    @JoinColumn(name = "product", nullable = false)
    List<Review> reviews = new ArrayList<>();
  }

  @Entity(name = "Review")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
  static class Review {
    @Id UUID id = new UUID(1, 2);
    String text = "good";
  }

  @Embeddable
  record Shelf(String shop, DayOfWeek filled) {}

  @Entity(name = "Stock")
  @Cache(usage = CacheConcurrencyStrategy.NONSTRICT_READ_WRITE, region = "stock")
  static class Stock {
    @EmbeddedId Shelf shelf = SHELF;
    int units = 5;
  }

  private static final Shelf SHELF = new Shelf("north", DayOfWeek.MONDAY);

  @TempDir Path directory;
  private SessionFactory factory;

  @BeforeEach
  void fill() throws IOException {
    start("create");
    factory.inTransaction(
        session -> {
          for (long id = 1; id <= 3; id++) {
            Product product = new Product();
            product.id = id;
            product.code = "p" + id;
            product.price = BigDecimal.valueOf(id);
            product.delivery = DayOfWeek.FRIDAY;
            product.added = Date.from(Instant.ofEpochSecond(id));
            product.tags.add("tea");
            session.persist(product);
          }
          Review review = new Review();
          session.find(Product.class, 1L).reviews.add(review);
          session.persist(review);
          session.persist(new Stock());
        });
  }

  private void start(String schema) throws IOException {
    Path properties =
        Files.writeString(
            directory.resolve("cache.properties"),
            "ram-size=4MiB\nallowed-classes=io.spillcache.jcache.HibernateTest\n"
                + Managers.persistent(directory));
    factory =
        new Configuration()
            .addAnnotatedClasses(Product.class, Review.class, Stock.class)
            .setProperty(
                "hibernate.connection.url",
                "jdbc:h2:mem:" + directory.getFileName() + ";DB_CLOSE_DELAY=-1")
            .setProperty("hibernate.hbm2ddl.auto", schema)
            .setProperty("hibernate.generate_statistics", true)
            .setProperty("hibernate.cache.region.factory_class", "jcache")
            .setProperty("hibernate.cache.use_query_cache", true)
            .setProperty(
                "hibernate.javax.cache.provider", SpillcacheCachingProvider.class.getName())
            .setProperty("hibernate.javax.cache.uri", properties.toUri().toString())
            .setProperty("hibernate.javax.cache.missing_cache_strategy", "create")
            .buildSessionFactory();
  }

  @AfterEach
  void stop() {
    factory.close();
  }

  private CacheManager manager() {
    return ((JCacheRegionFactory)
            factory.unwrap(SessionFactoryImplementor.class).getCache().getRegionFactory())
        .getCacheManager();
  }

  private <T> T hit(Function<Session, T> read) {
    long before = factory.getStatistics().getPrepareStatementCount();
    T result = factory.fromTransaction(read);
    assertThat(factory.getStatistics().getPrepareStatementCount())
        .as("statements")
        .isEqualTo(before);
    return result;
  }

  private <T> T miss(Function<Session, T> read) {
    long before = factory.getStatistics().getPrepareStatementCount();
    T result = factory.fromTransaction(read);
    assertThat(factory.getStatistics().getPrepareStatementCount()).isGreaterThan(before);
    return result;
  }

  private <T> void missThenHit(Function<Session, T> read, T expected) {
    assertThat(miss(read)).isEqualTo(expected);
    assertThat(hit(read)).isEqualTo(expected);
  }

  private static int price(Session session) {
    return session.find(Product.class, 1L).price.intValue();
  }

  private static String review(Session session) {
    return session.find(Review.class, new UUID(1, 2)).text;
  }

  private static int units(Session session) {
    return session.find(Stock.class, new Shelf(new String("north"), DayOfWeek.MONDAY)).units;
  }

  private static List<Long> cheap(Session session) {
    return session
        .createQuery("select id from Product where price < :limit order by id", Long.class)
        .setParameter("limit", BigDecimal.valueOf(3))
        .setCacheable(true)
        .list();
  }

  private void raisePrices() {
    factory.inTransaction(
        session ->
            session.createMutationQuery("update Product set price = price + 1").executeUpdate());
  }

  @Test
  void entitiesCollectionsAndNaturalIdsAreCachedAndFollowChanges() {
    assertThat(hit(HibernateTest::review)).isEqualTo("good");
    factory.getCache().evictAllRegions();
    missThenHit(HibernateTest::price, 1);
    missThenHit(HibernateTest::units, 5);
    missThenHit(HibernateTest::review, "good");
    missThenHit(session -> Set.copyOf(session.find(Product.class, 1L).tags), Set.of("tea"));
    missThenHit(session -> session.find(Product.class, "p2", KeyType.NATURAL).id, 2L);

    factory.inTransaction(
        session -> {
          session.find(Product.class, 1L).price = BigDecimal.TEN;
          session.find(Stock.class, SHELF).units = 4;
        });
    assertThat(hit(HibernateTest::price)).isEqualTo(10);
    missThenHit(HibernateTest::units, 4);

    javax.cache.Cache<Object, Object> region = manager().getCache("products");
    assertThat(region).hasSize(2);
    region.forEach(entry -> assertThat(region.remove(entry.getKey())).isTrue());
    missThenHit(HibernateTest::price, 10);
  }

  @Test
  void aBulkUpdateEmptiesOnlyItsRegion() {
    missThenHit(HibernateTest::units, 5);
    missThenHit(HibernateTest::cheap, List.of(1L, 2L));
    assertThat(hit(HibernateTest::price)).isEqualTo(1);
    raisePrices();
    assertThat(manager().getCache("products")).isEmpty();
    assertThat(hit(HibernateTest::units)).isEqualTo(5);
    missThenHit(HibernateTest::price, 2);
    missThenHit(HibernateTest::cheap, List.of(1L));
  }

  @Test
  void queriesOfEveryKindAreCached() {
    for (long second = 1; second <= 2; second++) {
      Timestamp after = Timestamp.from(Instant.ofEpochSecond(second));
      missThenHit(
          session ->
              session
                  .createQuery("from Product where added > ?1 and delivery = ?2", Product.class)
                  .setParameter(1, after)
                  .setParameter(2, DayOfWeek.FRIDAY)
                  .setCacheable(true)
                  .list()
                  .size(),
          (int) (3 - second));
    }
    missThenHit(
        session ->
            List.of(
                session
                    .createNativeQuery("select code, id from Product where id = 2", Object[].class)
                    .setCacheable(true)
                    .getSingleResult()),
        List.of("p2", 2L));
    // Its parameters are longer than a key may be.
    List<String> codes = List.of("p1", "p2", "x".repeat(20_000));
    missThenHit(
        session ->
            session
                .createQuery("select count(*) from Product where code in :codes", Long.class)
                .setParameter("codes", codes)
                .setCacheable(true)
                .getSingleResult(),
        2L);
  }

  @Test
  void theTimesOfChangesAreBeyondTheEnginesReach() {
    missThenHit(HibernateTest::cheap, List.of(1L, 2L));
    raisePrices();
    javax.cache.Cache<Object, Object> times =
        manager().getCache("default-update-timestamps-region");
    manager().unwrap(HybridCache.class).clear();
    assertThat(times.containsKey("Product")).isTrue();
  }

  @Test
  void aRestartKeepsEntitiesButNoQueryResult() throws IOException {
    missThenHit(HibernateTest::cheap, List.of(1L, 2L));
    missThenHit(HibernateTest::units, 5);
    raisePrices();
    missThenHit(HibernateTest::price, 2);
    factory.close();
    start("none");
    assertThat(hit(HibernateTest::price)).isEqualTo(2);
    assertThat(hit(HibernateTest::units)).isEqualTo(5);
    missThenHit(HibernateTest::cheap, List.of(1L));
  }
}
