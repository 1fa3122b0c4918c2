package io.spillcache;

/** What a cache kept from the one before it. */
public enum StartMode {
  /** Both tiers. */
  WARM,
  /** The flash tier and the pools. */
  NVM_ONLY,
  /** Nothing. */
  COLD
}
