package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.util.Arrays;

/** The layouts of a trace file. */
public enum Format {
  AUTO("auto"),
  ORACLE_GENERAL("oracleGeneral", "oracle"),
  META("meta", "metakv", "metakvcache", "kvcache"),
  TWITTER("twitter"),
  KEYS("keys"),
  BLANKS("time-id-size", "blanks"),
  TABLE("csv", "tsv", "table");

  private final String label;
  private final String aliases;

  Format(String label, String... aliases) {
    this.label = label;
    this.aliases = "," + Column.normalize(label) + "," + String.join(",", aliases) + ",";
  }

  public static Format parse(String text) {
    String name = Column.normalize(text);
    for (Format format : values()) {
      if (!name.isEmpty() && format.aliases.contains("," + name + ",")) {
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
