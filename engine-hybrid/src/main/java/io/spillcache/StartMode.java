package io.spillcache;

/** What a cache kept from the one before it. */
public enum StartMode {
  /** The RAM tier, and the flash tier unless that was lost or removed; of each, what still fits. */
  WARM,
  /** The flash tier and the pools. */
  NVM_ONLY,
  /** Nothing. */
  COLD
}
