package io.spillcache.internal.cli.trace;

import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Apache's and nginx's access logs: {@code ... [time] "GET /url HTTP/1.1" status bytes ...}. The
 * site is the first word of Apache's {@code vhost_combined}, and otherwise empty.
 */
final class AccessRows extends LogRows {
  static final List<String> HEADER = List.of("site", "time", "method", "url", "status", "bytes");
  static final Map<Column, Integer> COLUMNS =
      Map.of(Column.TIME, 1, Column.OP, 2, Column.SIZE, 5, Column.STATUS, 4);

  private static final Pattern SITE = Pattern.compile("([^:\\s]+):\\d+ \\S+ \\S+ \\S+");
  private static final Pattern ANSWER = Pattern.compile("\" +(\\d{3}|-) +(\\d+|-)(?= |$)");

  private final Matcher site = SITE.matcher("");
  private final Matcher answer = ANSWER.matcher("");

  AccessRows(Reader text, Notes notes) {
    super(text, notes);
  }

  @Override
  void parse() throws IOException {
    String line = readLine();
    if (line.isEmpty() || line.startsWith("#")) {
      return;
    }
    int timeEnd = line.indexOf("] \"");
    int timeStart = line.lastIndexOf('[', timeEnd);
    int start = timeEnd + 3;
    int end = start;
    while (end < line.length() && line.charAt(end) != '"') {
      end += line.charAt(end) == '\\' ? 2 : 1;
    }
    if (timeStart < 0
        || end >= line.length()
        || !answer.reset(line).region(end, line.length()).lookingAt()) {
      throw new BadLine("it is not of the form ... [time] \"GET /url HTTP/1.1\" status bytes");
    }
    int url = line.indexOf(' ', start) + 1;
    if (url >= end || line.charAt(url) == ' ') {
      // A connection that sent nothing, or no HTTP.
      notes.skip("without a URL");
      return;
    }
    int protocol = line.lastIndexOf(" HTTP/", end);
    row.add(site.reset(line).region(0, Math.max(0, timeStart - 1)).matches() ? site.group(1) : "");
    row.add(line.substring(timeStart + 1, timeEnd));
    row.add(line.substring(start, url - 1));
    row.add(line.substring(url, protocol > url ? protocol : end));
    row.add(answer.group(1));
    row.add(answer.group(2));
  }
}
