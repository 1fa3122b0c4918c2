package io.spillcache;

/** Why an item evicted from RAM did not reach flash. Later releases may add reasons. */
public enum DropReason {
  /** It had expired. */
  EXPIRED,
  /** The admission policy refused it. */
  ADMISSION,
  /** The write budget was spent. */
  WRITE_BUDGET,
  /** It is larger than a quarter of the flash tier. */
  TOO_LARGE,
  /** The device lagged for longer than the maximum spill wait. */
  DEVICE_BUSY,
  /** Flash is out of service. */
  DEVICE_FAILED,
  /** There was no memory for the flash index to grow into. */
  INDEX_FULL,
  /** {@link HybridCache#clear()} was running, or its object cache had been emptied. */
  CLEARED
}
