package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Reads the requests of any text trace, from its rows. */
final class TextDecoder implements Decoder {
  private static final int MAX_COUNT = 10_000_000;
  private static final int SPELLINGS = 32;
  private static final int PARTIAL_CONTENT = 206;
  private static final int NOT_MODIFIED = 304;

  private final Layout layout;
  private final Columns columns;
  private final TraceSettings settings;
  private final Notes notes;
  private final Rows rows;
  private final Row row;
  private final Times times;
  private final int[] keyParts;
  private final int key;
  private final int op;
  private final int size;
  private final int keySize;
  private final int time;
  private final int timeOfDay;
  private final int count;
  private final int ttl;
  private final int status;
  private final long sizeUnit;
  private final long ttlUnit;
  private final int keyNameLength;
  private final boolean isWebLog;

  // The spellings of operations seen so far, by hash, so that a row needs no string.
  private final long[] verbHashes = new long[SPELLINGS];
  private final Verb[] verbs = new Verb[SPELLINGS];
  private int spellings;
  private long totalsLine;

  TextDecoder(Source source, TraceSettings settings, Notes notes) throws IOException {
    this.settings = settings;
    this.notes = notes;
    byte[] head = source.head();
    Layout ofLog = Log.layout(head, settings.format());
    layout = ofLog != null ? ofLog : new Sniffer(head, settings, notes).layout();
    try {
      columns = new Columns(layout, new Preview(head, layout), settings.columns(), notes);
    } catch (Malformed e) {
      throw ofLog != null || layout.header().isEmpty()
          ? e
          : Sniffer.at(layout.linesAbove(), e.getMessage());
    }
    rows = layout.rows(source, notes);
    row = rows.row;
    keyParts = columns.positions(Column.KEY).stream().mapToInt(Integer::intValue).toArray();
    key = keyParts[0];
    op = columns.position(Column.OP);
    size = columns.position(Column.SIZE);
    keySize = columns.position(Column.KEY_SIZE);
    time = columns.position(Column.TIME);
    timeOfDay =
        columns.positions(Column.TIME).size() > 1 ? columns.positions(Column.TIME).get(1) : -1;
    count = columns.position(Column.COUNT);
    ttl = columns.position(Column.TTL);
    status = columns.position(Column.STATUS);
    sizeUnit = Math.max(1, columns.unit(Column.SIZE));
    ttlUnit = columns.unit(Column.TTL) > 0 ? columns.unit(Column.TTL) : TimeUnit.SECONDS.toNanos(1);
    times =
        new Times(settings.timeUnit(), columns.unit(Column.TIME), layout.quoted(Math.max(0, time)));
    keyNameLength = layout.header().isEmpty() ? -1 : layout.name(key).length();
    isWebLog = layout.format() == Format.ACCESS_LOG || layout.format() == Format.W3C;
    if (size < 0) {
      notes.assume(
          "size",
          "The trace gives no sizes, so every value is "
              + Sizes.format(settings.valueSize())
              + ", and all sizes here scale with that. --value-size sets it.");
    }
  }

  @Override
  public int next(Request request) throws IOException {
    while (rows.next()) {
      int filled = row.filledFields();
      if (filled > 0) {
        int extra = checkWidth(filled);
        if (!repeatsHeader()) {
          return decode(request, extra);
        }
      }
    }
    if (totalsLine > 0) {
      row.begin(totalsLine);
      throw new Malformed("the last row looks like totals, not a request: remove it");
    }
    rows.finish();
    if (settings.rate() == 0) {
      times.judge(notes);
    }
    return -1;
  }

  /** Returns the fields past the layout's: Twitter's traces have unquoted commas in some keys. */
  private int checkWidth(int filled) throws Malformed {
    if (filled > layout.width()
        && layout.format() == Format.TWITTER
        && key == 1
        && keyParts.length == 1) {
      return filled - layout.width();
    }
    if (row.fields() < layout.width() || filled > layout.width()) {
      throw new Malformed(
          "the row has "
              + Text.count(row.fields(), "field")
              + ", but must have "
              + layout.width()
              + (row.fields() < layout.width() ? ": is it cut short?" : ""));
    }
    return 0;
  }

  /** Files that were joined end to end repeat their header. */
  private boolean repeatsHeader() {
    return row.length(key) == keyNameLength
        && layout.width() > 1
        && row.text(key).equals(layout.name(key))
        && row.texts().equals(layout.header());
  }

  /** Returns how often the row happens, which is never if it is no request. */
  private int decode(Request request, int extra) throws Malformed {
    int length = identify(request, extra);
    if (length == 0 && layout.format() == Format.JSON_LINES) {
      notes.skip("without " + layout.quoted(key));
      return 0;
    }
    Verb verb = op < 0 ? Verb.READ : verb(op + extra);
    if (verb.op == null) {
      notes.skip(Text.quote(row.text(op + extra)));
      return 0;
    } else if (length == 0) {
      throw new Malformed("the key is empty");
    }
    boolean totals = keyNameLength >= 0 && length == 5 && row.text(key).equalsIgnoreCase("total");
    totalsLine = totals && op < 0 && time < 0 && size >= 0 ? row.line() : 0;
    // A web cache does not keep the answer to a POST or a PUT: it drops what it had of that URL.
    request.op = isWebLog && verb == Verb.WRITE ? Op.DELETE : verb.op;
    request.outcome = verb == Verb.MISS ? Request.Outcome.MISS : Request.Outcome.UNTOLD;
    if (keySize >= 0 && !isUnknown(keySize + extra)) {
      length = (int) Fields.whole(row, keySize + extra, Column.KEY_SIZE, Integer.MAX_VALUE);
    }
    request.keySize = Math.max(Request.MIN_KEY_SIZE, length);
    request.size = size(request.op, extra);
    request.time = time < 0 ? 0 : times.millis(row, time, timeOfDay);
    request.ttl = ttl(request.op, extra);
    return count < 0 || (row.length(count) == 0 && layout.format() == Format.JSON_LINES)
        ? 1
        : (int) Fields.whole(row, count, Column.COUNT, MAX_COUNT);
  }

  /** Sets the request's id, and returns the key's length. */
  private int identify(Request request, int extra) throws Malformed {
    int length = 0;
    for (int i = 0; i < keyParts.length; i++) {
      Fields.refuseRounded(row, keyParts[i], Column.KEY);
      length += row.length(keyParts[i]);
      request.id = (i == 0 ? 0 : Request.mix(request.id)) ^ row.hash(keyParts[i]);
    }
    for (int i = 1; i <= extra; i++) {
      request.id = Request.mix(request.id) ^ row.hash(key + i);
    }
    return length;
  }

  private long size(Op operation, int extra) throws Malformed {
    if (size < 0) {
      return settings.valueSize();
    } else if (isUnknown(size + extra) || hasNoBody()) {
      return operation == Op.DELETE ? 0 : Request.UNKNOWN;
    }
    if (status >= 0 && row.digits(status) == PARTIAL_CONTENT) {
      notes.assume(
          "ranges",
          "The answer to a range request (status 206) counts as the whole value of its URL.");
    }
    return Fields.bytes(row, size + extra, sizeUnit);
  }

  /** Whether the size is that of an HTTP answer that left the value out. */
  private boolean hasNoBody() {
    return status >= 0
        && (row.digits(status) == NOT_MODIFIED
            || (op >= 0 && row.length(op) == 4 && row.bytes(op).equals("HEAD")));
  }

  private long ttl(Op operation, int extra) throws Malformed {
    if (ttl < 0) {
      return 0;
    }
    return operation == Op.READ && row.length(ttl + extra) == 0
        ? Request.UNKNOWN
        : Fields.ttl(row, ttl + extra, ttlUnit);
  }

  private boolean isUnknown(int field) {
    return row.digits(field) < 0 && Fields.isUnknown(row.bytes(field));
  }

  private Verb verb(int field) throws Malformed {
    long hash = row.hash(field);
    for (int i = 0; i < spellings; i++) {
      if (verbHashes[i] == hash) {
        return verbs[i];
      }
    }
    Verb found = Verb.of(row.text(field));
    if (found == null && (isWebLog || status >= 0)) {
      // Whoever can reach a web server can have it log any method.
      found = Verb.NO_REQUEST;
    } else if (found == null) {
      throw Fields.bad(
          Column.OP,
          row.text(field),
          "but must be a read (get), a write (set) or a delete;"
              + " --columns op=none takes every row as a read");
    }
    if (spellings < SPELLINGS) {
      verbHashes[spellings] = hash;
      verbs[spellings++] = found;
    }
    return found;
  }

  @Override
  public boolean isTimed() {
    return time >= 0;
  }

  @Override
  public boolean leavesGaps() {
    return size >= 0 || op >= 0 || ttl >= 0;
  }

  @Override
  public String position() {
    return "line " + row.line();
  }

  @Override
  public String description() {
    List<String> parts = new ArrayList<>();
    parts.add(
        switch (layout.format()) {
          case KEYS -> "a key a line";
          case TWITTER -> "Twitter";
          case BLANKS -> "time id size";
          case ACCESS_LOG -> "access log with " + columns;
          case W3C -> "W3C log with " + columns;
          case JSON_LINES -> "JSON Lines with " + columns;
          case REDIS_MONITOR -> "Redis MONITOR";
          default -> "table with " + columns;
        });
    int skipped = layout.linesAbove() - (layout.header().isEmpty() ? 0 : 1);
    if (skipped > 0) {
      parts.add(Text.count(skipped, "line") + " skipped at the top");
    }
    if (time >= 0) {
      parts.add(times.description());
    }
    if (op < 0) {
      parts.add("all reads");
    }
    if (size < 0) {
      parts.add("every value " + Sizes.format(settings.valueSize()));
    }
    return String.join(", ", parts);
  }
}
