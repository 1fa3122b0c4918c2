package io.spillcache.internal.cli.trace;

import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The access logs of Apache, nginx, Tomcat and S3: {@code ... [time] ... "GET /url HTTP/1.1" status
 * bytes ...}. The site is the word before the client's address, as in Apache's {@code
 * vhost_combined}, and otherwise empty.
 */
final class AccessRows extends LogRows {
  static final List<String> HEADER = List.of("site", "time", "method", "url", "status", "bytes");
  static final Map<Column, Integer> COLUMNS =
      Map.of(Column.TIME, 1, Column.OP, 2, Column.SIZE, 5, Column.STATUS, 4);

  /** A line up to the quote that opens its request. */
  static final String START =
      "([^\"]{0,300}?) \\[(\\d\\d[/\\d][^\\]\"]{12,36})\\]([^\"]{0,2000}+)(?<= )\"";

  private static final Pattern SITE =
      Pattern.compile("([\\w.-]*[A-Za-z][\\w.-]*)(?::\\d+)? [\\w.:]{3,} \\S+ \\S+");
  private static final Pattern ANSWER = Pattern.compile("\" +(\\d{3}|-) +(\\d+|-)(?= |$)");

  /** S3 has an error code between the status and the bytes. */
  private static final Pattern S3_ANSWER = Pattern.compile("\" (\\d{3}|-) \\S+ (\\d+|-)(?= |$)");

  private final Matcher start = Pattern.compile(START).matcher("");
  private final Matcher site = SITE.matcher("");

  AccessRows(Reader text, Notes notes) {
    super(text, notes);
  }

  @Override
  void parse() throws IOException {
    String line = readLine();
    if (line.isEmpty() || line.startsWith("#")) {
      return;
    } else if (!start.reset(line).lookingAt()) {
      // A container's output has the server's error log too.
      notes.skip("not in the access log's format");
      return;
    }
    int end = start.end();
    while (end < line.length() && line.charAt(end) != '"') {
      end += line.charAt(end) == '\\' ? 2 : 1;
    }
    Matcher answer = (start.group(3).contains(" REST.") ? S3_ANSWER : ANSWER).matcher(line);
    if (end >= line.length() || !answer.region(end, line.length()).lookingAt()) {
      throw new BadLine("it is not of the form ... [time] \"GET /url HTTP/1.1\" status bytes");
    }
    int url = line.indexOf(' ', start.end()) + 1;
    if (url >= end || line.charAt(url) == ' ') {
      // A connection that sent nothing, or no HTTP.
      notes.skip("without a URL");
      return;
    }
    int protocol = line.lastIndexOf(" HTTP/", end);
    row.add(site.reset(start.group(1)).matches() ? site.group(1) : "");
    row.add(start.group(2));
    row.add(line.substring(start.end(), url - 1));
    row.add(line.substring(url, protocol > url ? protocol : end));
    row.add(answer.group(1));
    row.add(answer.group(2));
  }
}
