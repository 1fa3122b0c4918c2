package io.spillcache.internal.codec;

import java.math.BigDecimal;
import java.math.BigInteger;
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
import java.time.ZonedDateTime;
import java.util.Currency;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Function;

/** The JDK's value types whose objects are equal exactly when their texts are. */
public final class TextForms {
  public static final Adapter<Locale, String> LOCALE =
      new Adapter<>(Locale.class, TextForms::languageTag, Locale::forLanguageTag);

  public static final Adapter<ZonedDateTime, String> ZONED_DATE_TIME =
      of(ZonedDateTime.class, ZonedDateTime::parse);

  /** Stored keys hold places in this list, so it only grows at its end. */
  public static final List<Adapter<?, String>> ALL =
      List.of(
          of(UUID.class, UUID::fromString),
          of(BigInteger.class, BigInteger::new),
          of(BigDecimal.class, BigDecimal::new),
          of(Currency.class, Currency::getInstance),
          LOCALE,
          of(Duration.class, Duration::parse),
          of(Instant.class, Instant::parse),
          of(LocalDate.class, LocalDate::parse),
          of(LocalDateTime.class, LocalDateTime::parse),
          of(LocalTime.class, LocalTime::parse),
          of(MonthDay.class, MonthDay::parse),
          of(OffsetDateTime.class, OffsetDateTime::parse),
          of(OffsetTime.class, OffsetTime::parse),
          of(Period.class, Period::parse),
          of(Year.class, text -> Year.of(Integer.parseInt(text))),
          new Adapter<YearMonth, String>(
              YearMonth.class,
              month -> month.atDay(1).toString(),
              text -> YearMonth.from(LocalDate.parse(text))),
          of(ZoneId.class, ZoneId::of),
          ZONED_DATE_TIME);

  private TextForms() {}

  private static <T> Adapter<T, String> of(Class<T> type, Function<String, T> parser) {
    return new Adapter<>(type, Object::toString, parser);
  }

  private static String languageTag(Locale locale) {
    String tag = locale.toLanguageTag();
    if (!Locale.forLanguageTag(tag).equals(locale)) {
      throw new Refusal(Locale.class, "\"" + locale + "\" has no language tag of its own");
    }
    return tag;
  }
}
