package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The output of Redis's MONITOR: {@code 1700000000.000100 [0 client] "SET" "key" "value"}. A
 * command with several keys gives a row for each. A line may be as long as a value, so only the
 * start of each argument is kept.
 */
final class RedisRows extends LogRows {
  static final List<String> HEADER =
      List.of("time_s", "db", "op", "key", "key_size", "size", "ttl_ms");

  private static final Pattern START =
      Pattern.compile("\\+?(\\d{1,12}\\.\\d{1,9}) \\[(\\d+) \\S+\\] ");
  private static final int MAX_START = 200;
  private static final int MAX_KEPT = 200;
  private static final int MAX_ARGUMENTS = 1 << 16;

  /** {@code text} tells it from any other: it is the start, and a hash of the rest. */
  private record Argument(String text, long length) {}

  private record Access(String op, Argument key, String size, String ttl) {}

  private final ArrayDeque<Access> pending = new ArrayDeque<>();
  private final Matcher start = START.matcher("");

  RedisRows(Reader text, Notes notes) {
    super(text, notes);
  }

  @Override
  boolean next() throws IOException {
    if (pending.isEmpty() && !super.next()) {
      return false;
    }
    Access access = pending.poll();
    if (access != null) {
      row.begin(row.line());
      row.add(start.group(1));
      row.add(start.group(2));
      row.add(access.op());
      // In quotes, so that blanks at its ends count, and an empty key is one.
      row.add('"' + access.key().text() + '"');
      row.add(Long.toString(access.key().length()));
      row.add(access.size());
      row.add(access.ttl());
    }
    return true;
  }

  @Override
  void parse() throws IOException {
    StringBuilder before = new StringBuilder();
    int c = read();
    for (; c >= 0 && c != '"' && before.length() < MAX_START; c = read()) {
      before.append((char) c);
    }
    if (c < 0 && before.toString().matches("\\s*(\\+?OK)?\\s*")) {
      return;
    } else if (c != '"' || !start.reset(before).matches()) {
      throw new BadLine("it is not of the form 1700000000.000100 [0 client] \"GET\" \"key\"");
    }
    List<Argument> arguments = new ArrayList<>();
    do {
      arguments.add(argument());
      do {
        c = read();
      } while (c == ' ');
    } while (c == '"' && arguments.size() < MAX_ARGUMENTS);
    if (c >= 0) {
      throw new BadLine(
          "it has text outside quotes, or over " + Text.count(MAX_ARGUMENTS, "argument"));
    }
    String command = arguments.remove(0).text().toUpperCase(Locale.ROOT);
    if (!arguments.isEmpty()) {
      interpret(command, arguments);
    }
    if (pending.isEmpty()) {
      notes.skip(Text.quote(command));
    }
  }

  /** Reads from after an opening quote to after the closing one. */
  private Argument argument() throws IOException {
    StringBuilder text = new StringBuilder();
    long rest = 0;
    long length = 0;
    int escaped = 0;
    for (int c = read(); escaped > 0 || c != '"'; c = read()) {
      if (c < 0) {
        throw new BadLine("a quote is not closed");
      }
      // An escape is a backslash and one more character, or an x and two digits.
      length += escaped == 0 ? 1 : 0;
      escaped = escaped == 0 ? (c == '\\' ? 3 : 0) : escaped == 3 && c != 'x' ? 0 : escaped - 1;
      if (text.length() < MAX_KEPT) {
        text.append((char) c);
      } else {
        rest = Request.mix(rest + c);
      }
    }
    return new Argument(rest == 0 ? text.toString() : text + "#" + rest, length);
  }

  private void interpret(String command, List<Argument> arguments) {
    Argument key = arguments.get(0);
    int count = arguments.size();
    switch (command) {
      case "GET", "GETEX", "HGET", "HMGET", "HGETALL", "JSON.GET" ->
          pending.add(new Access("get", key, "", ""));
      case "MGET" -> arguments.forEach(each -> pending.add(new Access("get", each, "", "")));
      case "GETDEL" -> pending.add(new Access("del", key, "", ""));
      case "DEL", "UNLINK" ->
          arguments.forEach(each -> pending.add(new Access("del", each, "", "")));
      case "SET", "SETNX", "GETSET" -> {
        if (count >= 2) {
          set(key, arguments.get(1).length(), expiry(arguments));
        }
      }
      case "SETEX", "PSETEX" -> {
        if (count == 3) {
          set(
              key,
              arguments.get(2).length(),
              millis(command.equals("SETEX") ? "EX" : "PX", arguments.get(1)));
        }
      }
      case "MSET", "MSETNX" -> {
        for (int i = 0; i + 1 < count; i += 2) {
          set(arguments.get(i), arguments.get(i + 1).length(), "");
        }
      }
      case "HSET", "HMSET", "JSON.SET" -> {
        notes.assume(
            "hashes",
            "A Redis hash or document is one value, as large as what its last write carried.");
        set(key, arguments.stream().skip(1).mapToLong(Argument::length).sum(), "");
      }
      case "INCR", "DECR", "INCRBY", "DECRBY" -> set(key, Long.BYTES, "");
      case "EXPIRE", "PEXPIRE", "EXPIREAT", "PEXPIREAT" -> {
        if (count >= 2) {
          String option =
              (command.startsWith("P") ? "PX" : "EX") + (command.endsWith("AT") ? "AT" : "");
          pending.add(new Access("setexpiry", key, "", millis(option, arguments.get(1))));
        }
      }
      default -> {}
    }
  }

  private void set(Argument key, long size, String ttl) {
    pending.add(new Access("set", key, Long.toString(size), ttl));
  }

  /** The time to live among the options of a SET. */
  private String expiry(List<Argument> arguments) {
    for (int i = 2; i + 1 < arguments.size(); i++) {
      String option = arguments.get(i).text().toUpperCase(Locale.ROOT);
      if (option.matches("[EP]X(AT)?")) {
        return millis(option, arguments.get(i + 1));
      }
    }
    return "";
  }

  private String millis(String option, Argument amount) {
    if (!amount.text().matches("\\d{1,15}")) {
      return "";
    }
    long millis = Long.parseLong(amount.text()) * (option.startsWith("E") ? 1000 : 1);
    long now = (long) (1000 * Double.parseDouble(start.group(1)));
    return Long.toString(Math.max(1, option.endsWith("AT") ? millis - now : millis));
  }
}
