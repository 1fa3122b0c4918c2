package io.spillcache.internal.cli.trace;

import java.io.Reader;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The logs that other programs write, each known by how a line starts. Their readers give rows with
 * named columns, so the rest is as for a table.
 */
enum Log {
  W3C(Format.W3C, "#Fields:"),
  REDIS(Format.REDIS_MONITOR, "\\+?\\d+\\.\\d+ \\[\\d+ \\S+\\] \""),
  JSON(Format.JSON_LINES, "\\s*\\{\\s*\".*\\}\\s*$"),
  ACCESS(Format.ACCESS_LOG, AccessRows.START);

  /** A log may start with lines of another kind, such as a server's greeting. */
  private static final int LINES = 100;

  private static final int ENOUGH = 3;

  private final Format format;

  private final Pattern start;

  Log(Format format, String start) {
    this.format = format;
    this.start = Pattern.compile(start, Pattern.DOTALL);
  }

  /** The log of that format, or null if it is a table. */
  static @Nullable Log of(Format format) {
    return Arrays.stream(values()).filter(log -> log.format == format).findAny().orElse(null);
  }

  /** The layout of the log that {@code format} names or {@code head} shows, or null for none. */
  static @Nullable Layout layout(byte[] head, Format format) throws Malformed {
    List<String> lines =
        new String(head, Row.BYTES).lines().filter(line -> !line.isBlank()).toList();
    Log log =
        format == Format.AUTO
            ? recognise(lines.subList(0, Math.min(LINES, lines.size())))
            : of(format);
    if (log == null) {
      return null;
    }
    List<String> header =
        switch (log) {
          case W3C -> W3cRows.header(lines);
          case REDIS -> RedisRows.HEADER;
          case JSON -> JsonRows.header(lines);
          case ACCESS -> AccessRows.HEADER;
        };
    Map<Column, Integer> fixed = log == ACCESS ? AccessRows.COLUMNS : Map.of();
    return new Layout(log.format, Rows.NONE, false, 0, header, header.size(), fixed);
  }

  private static @Nullable Log recognise(List<String> lines) {
    for (Log log : values()) {
      long count = lines.stream().filter(line -> log.start.matcher(line).lookingAt()).count();
      if (count > 0 && (log == W3C || count >= ENOUGH || ENOUGH * count >= lines.size())) {
        return log;
      }
    }
    return null;
  }

  Rows rows(Reader text, List<String> header, Notes notes) {
    return switch (this) {
      case W3C -> new W3cRows(text, header, notes);
      case REDIS -> new RedisRows(text, notes);
      case JSON -> new JsonRows(text, header, notes);
      case ACCESS -> new AccessRows(text, notes);
    };
  }
}
