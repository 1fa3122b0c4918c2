package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.math.BigDecimal;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads numbers and operations in the ways that people and spreadsheets spell them. */
final class Fields {
  private static final Pattern ROUNDED = Pattern.compile("\\d[.,]\\d{1,5}E\\+[1-9]\\d");
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d{1,30}(\\.\\d{0,30})?|\\.\\d{1,30})([eE][+-]?\\d{1,2})?");
  private static final Pattern GROUPED = Pattern.compile("[1-9]\\d{0,2}([.,'\\h]\\d{3}){1,6}");

  // The hexadecimal names are SCSI's READ and WRITE commands, which block traces record.
  private static final Set<String> READS =
      Set.of("get", "gets", "getlease", "mget", "read", "r", "head", "08", "28", "88", "a8");
  private static final Set<String> WRITES =
      Set.of(
          "set",
          "setlease",
          "setex",
          "add",
          "replace",
          "cas",
          "append",
          "prepend",
          "incr",
          "decr",
          "write",
          "w",
          "put",
          "post",
          "insert",
          "update",
          "0a",
          "2a",
          "8a",
          "aa");
  private static final Set<String> DELETES = Set.of("delete", "del", "remove");

  private Fields() {}

  static boolean isNumber(String text) {
    return NUMBER.matcher(text).matches();
  }

  /** A whole number from 0 to {@code max}. */
  static long whole(Row row, int field, Column column, long max) throws Malformed {
    long value = row.digits(field);
    if (value >= 0 && value <= max) {
      return value;
    }
    String text = row.text(field);
    if (GROUPED.matcher(text).matches()) {
      throw bad(column, text, "but a thousands separator is ambiguous: write digits alone");
    }
    if (isNumber(text)) {
      BigDecimal number = new BigDecimal(text);
      if (number.signum() >= 0
          && number.stripTrailingZeros().scale() <= 0
          && number.compareTo(BigDecimal.valueOf(max)) <= 0) {
        return number.longValue();
      }
    }
    throw bad(column, text, "but must be a whole number from 0 to " + Text.count(max));
  }

  static @Nullable Op op(String text) {
    String name = Column.normalize(text).replaceFirst("^0x", "");
    if (READS.contains(name)) {
      return Op.READ;
    }
    return WRITES.contains(name) ? Op.WRITE : DELETES.contains(name) ? Op.DELETE : null;
  }

  static Malformed bad(Column column, String text, String rule) {
    return new Malformed(
        column + " is " + (text.isEmpty() ? "empty" : Text.quote(text)) + ", " + rule);
  }

  /** A spreadsheet saves a long number with six digits, which makes many of them equal. */
  static void refuseRounded(Row row, int field, Column column) throws Malformed {
    int length = row.length(field);
    if (length >= 7
        && row.charAt(field, length - 3) == '+'
        && ROUNDED.matcher(row.text(field)).matches()) {
      throw bad(
          column, row.text(field), "which a spreadsheet has rounded: save that column as text");
    }
  }
}
