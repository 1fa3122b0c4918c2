package io.spillcache.internal.cli.text;

import java.util.function.Function;

/** Bad usage or input. The message is all that the user sees, and the exit status is 2. */
public final class BadInputException extends RuntimeException {
  public BadInputException(String message) {
    super(message);
  }

  public BadInputException(String message, Throwable cause) {
    super(message, cause);
  }

  /** Reads a user's text with one of the engine's parsers, whose complaint follows the text. */
  public static <T> T parse(String text, Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException e) {
      throw new BadInputException(Text.quote(text) + " " + e.getMessage(), e);
    }
  }

  /** Refuses an option's value unless it keeps {@code rule}, which follows "but must be". */
  public static void require(boolean holds, String option, Object value, String rule) {
    if (!holds) {
      throw new BadInputException(option + " is " + value + ", but must be " + rule);
    }
  }
}
