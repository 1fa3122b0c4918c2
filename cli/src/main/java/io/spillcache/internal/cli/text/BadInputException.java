package io.spillcache.internal.cli.text;

/** Bad usage or input. The message is all that the user sees, and the exit status is 2. */
public final class BadInputException extends RuntimeException {
  public BadInputException(String message) {
    super(message);
  }

  public BadInputException(String message, Throwable cause) {
    super(message, cause);
  }

  /** Refuses an option's value unless it keeps {@code rule}, which follows "but must be". */
  public static void require(boolean holds, String option, Object value, String rule) {
    if (!holds) {
      throw new BadInputException(option + " is " + value + ", but must be " + rule);
    }
  }
}
