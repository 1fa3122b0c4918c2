package io.spillcache.internal.cli;

import io.spillcache.Admission;
import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.cli.size.Policy;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Format;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of options. */
final class Converters {
  private Converters() {}

  private abstract static class Converter<T> implements ITypeConverter<T> {
    abstract T parse(String text);

    @Override
    public T convert(String text) {
      try {
        return parse(text);
      } catch (BadInputException e) {
        throw new TypeConversionException(e.getMessage());
      }
    }
  }

  static final class Size extends Converter<Long> {
    @Override
    Long parse(String text) {
      return Sizes.parse(text);
    }
  }

  /** A share from 0 to 1, also written as a percentage. */
  static final class Share extends Converter<Double> {
    @Override
    Double parse(String text) {
      String number = text.strip().replaceFirst("%$", "");
      if (number.matches("\\d{1,9}(\\.\\d*)?|\\.\\d+")) {
        double share =
            new BigDecimal(number).movePointLeft(text.contains("%") ? 2 : 0).doubleValue();
        if (share <= 1) {
          return share;
        }
      }
      throw new BadInputException(
          Text.quote(text) + " is not a share from 0 to 1, such as 0.9 or 90%");
    }
  }

  static final class AdmissionName extends Converter<Admission> {
    @Override
    Admission parse(String text) {
      try {
        return switch (text.strip().toLowerCase(Locale.ROOT)) {
          case "all" -> Admission.all();
          case "adaptive" -> Admission.adaptive();
          case "reused" -> Admission.reused();
          default -> Admission.probability(new Share().parse(text));
        };
      } catch (BadInputException e) {
        throw new BadInputException(
            Text.quote(text) + " is not adaptive, all, reused or a probability from 0 to 1", e);
      }
    }
  }

  static final class PolicyName extends Converter<Policy> {
    @Override
    Policy parse(String text) {
      return text.strip().equalsIgnoreCase("budget")
          ? Policy.BUDGET
          : new Policy((BuiltInAdmission) new AdmissionName().parse(text), false);
    }
  }

  static final class FormatName extends Converter<Format> {
    @Override
    Format parse(String text) {
      return Format.parse(text);
    }
  }

  static final class TimeUnitName extends Converter<TimeUnit> {
    @Override
    TimeUnit parse(String text) {
      return switch (text) {
        case "s" -> TimeUnit.SECONDS;
        case "ms" -> TimeUnit.MILLISECONDS;
        case "us" -> TimeUnit.MICROSECONDS;
        case "ns" -> TimeUnit.NANOSECONDS;
        default -> throw new BadInputException(Text.quote(text) + " is not s, ms, us or ns");
      };
    }
  }
}
