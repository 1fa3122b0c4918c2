package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.util.Arrays;

/** The layouts of a trace file. */
public enum Format {
  AUTO("auto"),
  ORACLE_GENERAL("oracleGeneral"),
  META("meta"),
  TWITTER("twitter"),
  KEYS("keys"),
  BLANKS("time-id-size"),
  TABLE("csv"),
  ACCESS_LOG("access-log"),
  W3C("w3c"),
  JSON_LINES("jsonl"),
  REDIS_MONITOR("redis-monitor"),
  RECORDING("recording");

  private final String label;

  Format(String label) {
    this.label = label;
  }

  public static Format parse(String text) {
    String name = Name.normalize(text);
    for (Format format : values()) {
      if (name.equals(Name.normalize(format.label))) {
        return format;
      }
    }
    throw new BadInputException(Text.quote(text) + " is not one of " + Arrays.toString(values()));
  }

  @Override
  public String toString() {
    return label;
  }
}
