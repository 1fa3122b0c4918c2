package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Reads the requests of any text trace, given its layout. */
final class TextDecoder implements Decoder {
  private static final long MAX_SIZE = 1L << 50;
  private static final int MAX_COUNT = 10_000_000;
  private static final int SPELLINGS = 32;

  private final Layout layout;
  private final Rows rows;
  private final Row row;
  private final Times times;
  private final long valueSize;
  private final int key;
  private final int op;
  private final int size;
  private final int keySize;
  private final int time;
  private final int count;
  private final int ttl;
  private final int keyNameLength;

  // The spellings of operations seen so far, by hash, so that a row needs no string.
  private final long[] opHashes = new long[SPELLINGS];
  private final Op[] ops = new Op[SPELLINGS];
  private int spellings;
  private long totalsLine;

  TextDecoder(InputStream in, Layout layout, TraceSettings settings) throws IOException {
    this.layout = layout;
    BufferedReader text = new BufferedReader(new InputStreamReader(in, Row.BYTES));
    for (int i = 0; i < layout.linesAbove(); i++) {
      text.readLine();
    }
    rows = Rows.of(text, layout.separator(), layout.paddedQuotes(), layout.linesAbove() + 1L);
    row = rows.row;
    times = new Times(settings.timeUnit(), layout.name(Column.TIME));
    valueSize = settings.valueSize();
    key = layout.position(Column.KEY);
    op = layout.position(Column.OP);
    size = layout.position(Column.SIZE);
    keySize = layout.position(Column.KEY_SIZE);
    time = layout.position(Column.TIME);
    count = layout.position(Column.COUNT);
    ttl = layout.position(Column.TTL);
    keyNameLength = layout.header().isEmpty() ? -1 : layout.name(Column.KEY).length();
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
    return -1;
  }

  /** Returns the fields past the layout's: Twitter's traces have unquoted commas in some keys. */
  private int checkWidth(int filled) throws Malformed {
    if (filled > layout.width() && layout.format() == Format.TWITTER && key == 1) {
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
        && row.text(key).equals(layout.name(Column.KEY))
        && row.texts().equals(layout.header());
  }

  private int decode(Request request, int extra) throws Malformed {
    long length = row.length(key);
    if (length == 0) {
      throw new Malformed("the key is empty");
    }
    Fields.refuseRounded(row, key, Column.KEY);
    boolean totals = keyNameLength >= 0 && length == 5 && row.text(key).equalsIgnoreCase("total");
    totalsLine = totals && op < 0 && time < 0 && size >= 0 ? row.line() : 0;
    request.id = row.hash(key);
    for (int i = 1; i <= extra; i++) {
      request.id = Request.mix(request.id) ^ row.hash(key + i);
    }
    request.op = op < 0 ? Op.READ : op(op + extra);
    if (keySize >= 0) {
      length = Fields.whole(row, keySize + extra, Column.KEY_SIZE, Integer.MAX_VALUE);
    }
    request.keySize = (int) Math.max(Request.MIN_KEY_SIZE, length);
    if (size < 0) {
      request.size = valueSize;
    } else if (request.op == Op.DELETE && row.length(size + extra) == 0) {
      request.size = 0;
    } else {
      request.size = Fields.whole(row, size + extra, Column.SIZE, MAX_SIZE);
    }
    request.time = time < 0 ? 0 : times.millis(row, time);
    request.ttl = ttl < 0 ? 0 : ttl(ttl + extra);
    return count < 0 ? 1 : (int) Fields.whole(row, count, Column.COUNT, MAX_COUNT);
  }

  private int ttl(int field) throws Malformed {
    if (row.length(field) == 0 || (row.digits(field) < 0 && row.text(field).equals("-1"))) {
      return 0;
    }
    return (int) Math.min(Integer.MAX_VALUE, Fields.whole(row, field, Column.TTL, MAX_SIZE));
  }

  private Op op(int field) throws Malformed {
    long hash = row.hash(field);
    for (int i = 0; i < spellings; i++) {
      if (opHashes[i] == hash) {
        return ops[i];
      }
    }
    Op found = Fields.op(row.text(field));
    if (found == null) {
      throw Fields.bad(
          Column.OP,
          row.text(field),
          "but must be a read (get), a write (set) or a delete;"
              + " --columns op=none takes every row as a read");
    }
    if (spellings < SPELLINGS) {
      opHashes[spellings] = hash;
      ops[spellings++] = found;
    }
    return found;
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
          default ->
              layout.columns().keySet().stream()
                  .map(column -> column + "=" + layout.name(column))
                  .collect(Collectors.joining(" ", "table with ", ""));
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
      parts.add("every value " + Sizes.format(valueSize));
    }
    return String.join(", ", parts);
  }
}
