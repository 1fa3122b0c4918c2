package io.spillcache.internal.ram;

/** Why an item left RAM. An item that is still pinned keeps this in three bits of its state. */
public enum End {
  /** It was never inserted, or it lives on in another tier. */
  NONE,
  REMOVED,
  EVICTED,
  EXPIRED,
  REPLACED;

  private static final End[] VALUES = values();

  static End of(int state) {
    return VALUES[state >>> Item.END_SHIFT];
  }

  @SuppressWarnings("EnumOrdinal") // The order is part of the item layout.
  int stateBits() {
    return ordinal() << Item.END_SHIFT;
  }
}
