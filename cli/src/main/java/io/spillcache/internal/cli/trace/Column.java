package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** What a column of a text trace can mean, and the names by which a header says so. */
public enum Column {
  KEY(
      "key cachekey",
      "objid objectid obj object itemid item lbn lba block blockid url uri path",
      "id"),
  OP("op operation optype opcode", "cmd command method action verb rw", "type requesttype"),
  SIZE(
      "size valuesize valsize objsize objectsize itemsize sizebytes valuebytes valuesizebytes",
      "bytes length len valuelength valuelen contentlength"),
  KEY_SIZE("keysize keylength keylen keybytes"),
  TIME(
      "time timestamp optime ts datetime epoch seconds unixtime requesttime clocktime times timesec"
          + " timeseconds timems timestampms tsms epochms timeus timestampus timens timestampns"),
  COUNT("opcount", "count"),
  TTL("ttl ttls ttlsec ttlseconds");

  private static final Pattern PUNCTUATION = Pattern.compile("[^a-z0-9\\x80-\\uffff]");

  private final String names;

  /** Each argument lists names of one rank: a header that has both "key" and "id" means "key". */
  Column(String... ranks) {
    names = " " + String.join(" | ", ranks) + " ";
  }

  /** How well a header's name fits: lower is better, and -1 not at all. */
  int rank(String header) {
    int at = names.indexOf(" " + normalize(header) + " ");
    return at < 0 ? -1 : (int) names.chars().limit(at).filter(c -> c == '|').count();
  }

  /** A name without its case, blanks and punctuation. */
  static String normalize(String name) {
    return PUNCTUATION.matcher(name.toLowerCase(Locale.ROOT)).replaceAll("");
  }

  /** Reads a mapping such as {@code key=url,size=3,time=none}. */
  public static Map<Column, String> parseMapping(String text) {
    Map<Column, String> mapping = new EnumMap<>(Column.class);
    for (String pair : text.split(",", -1)) {
      String[] sides = pair.split("=", 2);
      Column column =
          Arrays.stream(values())
              .filter(c -> normalize(c.name()).equals(normalize(sides[0])))
              .findAny()
              .orElse(null);
      if (column == null || sides.length < 2 || sides[1].isBlank()) {
        throw new BadInputException(
            Text.quote(pair) + " is not MEANING=COLUMN, with one of " + Arrays.toString(values()));
      }
      if (mapping.put(column, sides[1].strip()) != null) {
        throw new BadInputException(column + " is given twice");
      }
    }
    return mapping;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
