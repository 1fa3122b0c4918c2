package io.spillcache.internal.cli.trace;

import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import io.spillcache.internal.cli.text.Text;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * JSON Lines. The columns are the fields of the first objects, nested ones as {@code request.uri},
 * and a field that an object lacks is empty.
 */
final class JsonRows extends LogRows {
  private static final int MAX_COLUMNS = 500;
  private static final int MAX_DEPTH = 4;
  private static final Pattern REQUEST_LINE = Pattern.compile("([A-Z]+) (.+) HTTP/[\\d.]+");
  private static final Pattern ESCAPE = Pattern.compile("\\\\(?:x(\\p{XDigit}{2})|.)");

  private final Map<String, Integer> places = new HashMap<>();
  private final String[] values;
  private final List<String> header;

  JsonRows(Reader text, List<String> header, Notes notes) {
    super(text, notes);
    this.header = header;
    header.forEach(name -> places.put(name, places.size()));
    values = new String[header.size()];
  }

  static List<String> header(List<String> lines) throws Malformed {
    Set<String> names = new LinkedHashSet<>();
    for (String line : lines) {
      try {
        fields(line, (name, value) -> names.add(name));
      } catch (BadLine e) {
        // It is counted when its turn comes.
      }
    }
    if (names.isEmpty()) {
      throw new Malformed("none of the first lines is a JSON object with fields");
    }
    return names.stream().limit(MAX_COLUMNS).toList();
  }

  @Override
  void parse() throws IOException {
    String line = readLine();
    if (line.isEmpty()) {
      return;
    } else if (!line.startsWith("{")) {
      // A service's output has banners and stack traces between its objects.
      notes.skip("not JSON");
      return;
    }
    Arrays.fill(values, "");
    fields(line, this::take);
    for (String value : values) {
      row.add(new String(value.getBytes(StandardCharsets.UTF_8), Row.BYTES));
    }
    if (row.filledFields() == 0) {
      notes.skip("with no known field");
    }
  }

  private void take(String name, String value) {
    Integer place = places.get(name);
    if (place != null && place >= 0) {
      values[place] = value;
    } else if (place == null && places.size() < 2 * MAX_COLUMNS) {
      places.put(name, -1);
      for (Column column : List.of(Column.OP, Column.SIZE, Column.TIME, Column.TTL)) {
        if (column.rank(name) >= 0 && header.stream().allMatch(known -> column.rank(known) < 0)) {
          notes.warn(
              "late " + column,
              Text.quote(name)
                  + " first appears in line "
                  + row.line()
                  + ", too late to be taken as the "
                  + column
                  + ". Add it to the first line, as null.");
        }
      }
    }
  }

  private static void fields(String line, BiConsumer<String, String> taker) throws BadLine {
    try (JsonReader json =
        new JsonReader(new StringReader(Row.decoded(withoutByteEscapes(line))))) {
      object(json, "", 1, taker);
      if (json.peek() != JsonToken.END_DOCUMENT) {
        throw new IOException("more follows");
      }
    } catch (IOException | IllegalStateException | NumberFormatException e) {
      throw new BadLine("it is not one whole JSON object");
    }
  }

  /** Unless it is told otherwise, nginx writes a quote as \x22, which JSON does not allow. */
  private static String withoutByteEscapes(String line) {
    return !line.contains("\\x")
        ? line
        : ESCAPE
            .matcher(line)
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        escape.group(1) == null ? escape.group() : "\\u00" + escape.group(1)));
  }

  private static void object(
      JsonReader json, String prefix, int depth, BiConsumer<String, String> taker)
      throws IOException {
    json.beginObject();
    while (json.hasNext()) {
      String name = prefix + json.nextName();
      JsonToken token = json.peek();
      if (token == JsonToken.STRING || token == JsonToken.NUMBER) {
        String value = json.nextString();
        taker.accept(name, value);
        Matcher request = name.endsWith("request") ? REQUEST_LINE.matcher(value) : null;
        if (request != null && request.matches()) {
          taker.accept(name + ".line.method", request.group(1));
          taker.accept(name + ".line.uri", request.group(2));
        }
      } else if (token == JsonToken.BEGIN_OBJECT && depth < MAX_DEPTH) {
        object(json, name + ".", depth + 1, taker);
      } else {
        json.skipValue();
        if (token == JsonToken.NULL) {
          taker.accept(name, "");
        }
      }
    }
    json.endObject();
  }
}
