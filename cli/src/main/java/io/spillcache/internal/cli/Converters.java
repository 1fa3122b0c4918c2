package io.spillcache.internal.cli;

import io.spillcache.Admission;
import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.cli.size.Policy;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.cli.trace.Format;
import io.spillcache.internal.settings.Notation;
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
      return BadInputException.parse(text, Notation::share);
    }
  }

  static final class AdmissionName extends Converter<Admission> {
    @Override
    Admission parse(String text) {
      return BadInputException.parse(text, Notation::admission);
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
