package io.spillcache.internal.codec.key;

import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * What one path through the method has learnt about the two objects.
 *
 * @param equal the fields that are equal
 * @param differ whether some field is not
 * @param nulls for other fields that were tested, whether they are null
 * @param family the narrowest class that the other object has had to be of
 */
record Facts(Set<Field> equal, boolean differ, Map<FieldOf, Boolean> nulls, Class<?> family) {
  /** The two objects. */
  enum Side {
    THIS,
    OTHER
  }

  /** The value of a field of one of them. */
  record FieldOf(Side side, Field field) {
    FieldOf twin() {
      return new FieldOf(side == Side.THIS ? Side.OTHER : Side.THIS, field);
    }
  }

  static final Facts NONE = new Facts(Set.of(), false, Map.of(), Object.class);

  Facts withEqual(Field field) {
    Set<Field> more = new HashSet<>(equal);
    more.add(field);
    // Forgetting how it was found lets the paths join again, or each field would double them.
    Map<FieldOf, Boolean> rest = new HashMap<>(nulls);
    rest.keySet().removeIf(tested -> tested.field.equals(field));
    return new Facts(more, differ, rest, family);
  }

  Facts withDifference() {
    return new Facts(Set.of(), true, Map.of(), family);
  }

  Facts withNull(FieldOf value, boolean isNull) {
    Boolean twinIsNull = nulls.get(value.twin());
    if (twinIsNull != null && (isNull || twinIsNull)) {
      return isNull && twinIsNull ? withEqual(value.field) : withDifference();
    }
    Map<FieldOf, Boolean> more = new HashMap<>(nulls);
    more.put(value, isNull);
    return new Facts(equal, differ, more, family);
  }

  Facts within(Class<?> type) {
    return family.isAssignableFrom(type) ? new Facts(equal, differ, nulls, type) : this;
  }
}
