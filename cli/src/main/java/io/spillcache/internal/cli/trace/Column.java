package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** What a column of a text trace can mean, and the names by which a header says so. */
public enum Column {
  KEY(
      Map.of(),
      "key cachekey",
      "objid objectid obj object itemid item lbn lba block blockid url uri path",
      "requesturi requesturl clientrequesturi httpurl fullurl urlfull urloriginal",
      "requestpath urlpath uripath csuristem csuri clientrequestpath httppath",
      "keyname keyhash keyid objectkey objectname itemkey entrykey",
      "id",
      "resource filename filepath file"),
  OP(
      Map.of(),
      "op operation optype opcode",
      "cmd command method action verb rw",
      "opname operationname operationtype httpmethod requestmethod csmethod clientrequestmethod",
      "type requesttype",
      "event eventtype eventname"),
  SIZE(
      Name.SIZE_UNITS,
      "size valuesize valsize objsize objectsize itemsize sizebytes valuebytes valuesizebytes",
      "bytes length len valuelength valuelen contentlength",
      "bodybytessent responsesize responsebytes responselength respsize edgeresponsebytes",
      "bytessent sentbytes scbytes bytesout",
      "iosize payloadsize payloadbytes payloadlength entrysize datasize bodysize bodybytes filesize"
          + " blobsize kb kbytes"),
  KEY_SIZE(Map.of(), "keysize keylength keylen keybytes"),
  TIME(
      Name.TIME_UNITS,
      "time timestamp optime ts datetime epoch seconds unixtime requesttime clocktime",
      "eventtime logtime loggedat accesstime accessedat starttime timelocal timeiso8601 epochtime"
          + " uptime nanotime currenttime edgestarttimestamp",
      "date"),
  COUNT(Map.of(), "opcount", "count"),
  TTL(Name.TIME_UNITS, "ttl", "timetolive cachettl maxage expiresin expireafter expireafterwrite"),
  STATUS(Map.of(), "status scstatus statuscode httpstatus edgeresponsestatus");

  /** How much worse the end of a nested name, as in {@code request.uri}, fits than a whole one. */
  private static final int NESTED = 100;

  @SuppressWarnings("ImmutableEnumChecker") // Neither is changed after the constructor.
  private final Map<String, Long> units;

  @SuppressWarnings("ImmutableEnumChecker")
  private final Map<String, Integer> ranks = new HashMap<>();

  /** Each of {@code names} lists those of one rank: a header with "key" and "id" means "key". */
  Column(Map<String, Long> units, String... names) {
    this.units = units;
    for (int rank = 0; rank < names.length; rank++) {
      for (String name : names[rank].split(" ", -1)) {
        ranks.put(name, rank);
      }
    }
  }

  /** How well a header's name fits, with or without a unit: lower is better, and -1 not at all. */
  int rank(String header) {
    String name = Name.normalize(header);
    Integer rank = ranks.get(name);
    if (rank == null) {
      rank = ranks.get(stem(name, unitAtEnd(name)));
    }
    if (rank != null) {
      return rank;
    }
    String leaf = header.substring(header.lastIndexOf('.') + 1);
    int nested = leaf.equals(header) || leaf.equalsIgnoreCase("id") ? -1 : rank(leaf);
    return nested < 0 ? -1 : nested + NESTED;
  }

  /** The unit that a name gives, in bytes or nanoseconds, or 0 if it gives none. */
  long unit(String header) {
    String name = Name.normalize(header);
    Long unit = units.get(unitAtEnd(name));
    if (unit == null
        && (Name.words(header).size() > 1 || name.equals("kb") || name.equals("kbytes"))) {
      unit = units.get(Name.lastWord(header));
    }
    if (unit == null && name.equals("nanotime")) {
      unit = units.get("ns");
    }
    boolean plural = name.equals("times") || name.equals("timestamps");
    return unit == null || plural ? 0 : unit;
  }

  /** The unit that follows one of this column's names, or nothing. */
  private String unitAtEnd(String name) {
    return units.keySet().stream()
        .filter(unit -> name.endsWith(unit) && ranks.containsKey(stem(name, unit)))
        .findFirst()
        .orElse("");
  }

  private String stem(String name, String unit) {
    String stem = name.substring(0, name.length() - unit.length());
    return !unit.isEmpty() && stem.endsWith("in") && !ranks.containsKey(stem)
        ? stem.substring(0, stem.length() - 2)
        : stem;
  }

  /** Reads a mapping such as {@code key=url,size=3,time=none}. */
  public static Map<Column, String> parseMapping(String text) {
    Map<Column, String> mapping = new EnumMap<>(Column.class);
    for (String pair : text.split(",", -1)) {
      String[] sides = pair.split("=", 2);
      Column column =
          Arrays.stream(values())
              .filter(c -> Name.normalize(c.name()).equals(Name.normalize(sides[0])))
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
