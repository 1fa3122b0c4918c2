package io.spillcache;

/** The health of the flash tier. Later releases may add states. */
public enum NvmState {
  /** The cache has no flash tier. */
  ABSENT,
  /** Flash is in service. */
  HEALTHY,
  /** The device has not answered for seconds. Flash lookups miss until it does. */
  STALLED,
  /**
   * The device kept failing, returned only damaged records, or is full. Flash is out of service
   * until the device passes a probe, and then starts empty.
   */
  FAILED
}
