package io.spillcache.internal.persist;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The latest end of the group of keys that start with {@code prefix}. An item of the group is dead
 * if it was created before {@code bornFrom}, or if its record lies below {@code logFrom}.
 *
 * @param swept whether no dead item is left, so that the next start may forget the group
 */
@SuppressWarnings("ArrayRecordComponent")
public record GroupEnd(byte[] prefix, long bornFrom, long logFrom, boolean swept) {
  static final int MIN_PREFIX_BYTES = 3;
  static final int MAX_PREFIX_BYTES = 257;

  public GroupEnd {
    if (prefix.length < MIN_PREFIX_BYTES || prefix.length > MAX_PREFIX_BYTES) {
      throw new IllegalArgumentException(
          "a group's prefix has " + prefix.length + " bytes, but must have from 3 to 257");
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof GroupEnd end
        && Arrays.equals(prefix, end.prefix)
        && bornFrom == end.bornFrom
        && logFrom == end.logFrom
        && swept == end.swept;
  }

  @Override
  public int hashCode() {
    return Objects.hash(Arrays.hashCode(prefix), bornFrom, logFrom, swept);
  }

  @Override
  public String toString() {
    return "GroupEnd[%s, bornFrom=%d, logFrom=%d, swept=%b]"
        .formatted(HexFormat.of().formatHex(prefix), bornFrom, logFrom, swept);
  }
}
