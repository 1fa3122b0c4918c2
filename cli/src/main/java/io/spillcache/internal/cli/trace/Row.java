package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The fields of one line, trimmed, in a buffer that is used again. A char holds one byte. */
final class Row {
  /** Maps each byte to one char and back, so that no two keys decode alike. */
  static final Charset BYTES = StandardCharsets.ISO_8859_1;

  private static final int MAX_FAST_DIGITS = 18;

  private char[] chars = new char[256];
  private int[] ends = new int[16];
  private int fields;
  private int rawLength;
  private long line = 1;

  void begin(long line) {
    this.line = line;
    fields = 0;
    rawLength = -1;
  }

  /** Adds a field, or returns false if the line is too long. */
  boolean add(char[] from, int start, int end) {
    rawLength += end - start + 1;
    if (rawLength > Traces.MAX_LINE) {
      return false;
    }
    while (start < end && from[start] <= ' ') {
      start++;
    }
    while (start < end && from[end - 1] <= ' ') {
      end--;
    }
    if (fields + 1 == ends.length) {
      ends = Arrays.copyOf(ends, 2 * ends.length);
    }
    if (ends[fields] + end - start > chars.length) {
      chars = Arrays.copyOf(chars, 2 * (ends[fields] + end - start));
    }
    System.arraycopy(from, start, chars, ends[fields], end - start);
    ends[fields + 1] = ends[fields] + end - start;
    fields++;
    return true;
  }

  /** Adds a field whose chars are bytes. */
  void add(String bytes) throws Malformed {
    if (!add(bytes.toCharArray(), 0, bytes.length())) {
      throw tooLong();
    }
  }

  static Malformed tooLong() {
    return new Malformed(
        "the line is longer than the limit of " + Text.count(Traces.MAX_LINE) + " bytes");
  }

  long line() {
    return line;
  }

  int fields() {
    return fields;
  }

  /** The number of fields up to the last that is not empty. */
  int filledFields() {
    int filled = fields;
    while (filled > 0 && length(filled - 1) == 0) {
      filled--;
    }
    return filled;
  }

  char charAt(int field, int index) {
    return chars[ends[field] + index];
  }

  int length(int field) {
    return ends[field + 1] - ends[field];
  }

  /** The field for people to read, taking its bytes as UTF-8. */
  String text(int field) {
    return decoded(bytes(field));
  }

  /** The field with a char for each byte. */
  String bytes(int field) {
    return new String(chars, ends[field], length(field));
  }

  static String decoded(String bytes) {
    return new String(bytes.getBytes(BYTES), StandardCharsets.UTF_8);
  }

  List<String> texts() {
    return IntStream.range(0, filledFields()).mapToObj(this::text).toList();
  }

  /** A hash of the field's bytes. Two fields of up to 8 bytes and one length never collide. */
  long hash(int field) {
    int end = ends[field + 1];
    long hash = length(field) * 0xD6E8FEB86659FD93L;
    for (int i = ends[field]; i < end; ) {
      long word = 0;
      for (int stop = Math.min(end, i + Long.BYTES); i < stop; i++) {
        word = (word << 8) | chars[i];
      }
      hash = Request.mix(hash ^ word);
    }
    return hash;
  }

  /** The field's value if it is a short run of digits and nothing else, or -1. */
  long digits(int field) {
    int length = length(field);
    if (length == 0 || length > MAX_FAST_DIGITS) {
      return -1;
    }
    long value = 0;
    for (int i = ends[field]; i < ends[field + 1]; i++) {
      int digit = chars[i] - '0';
      if (digit < 0 || digit > 9) {
        return -1;
      }
      value = value * 10 + digit;
    }
    return value;
  }
}
