package io.spillcache;

/** Says why {@link HybridCache#attach} could not resume a cache. Nothing was changed. */
public final class CacheAttachException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  /** The kinds of cause. Later releases may add some. */
  public enum Reason {
    /** The directory holds no cache, or none is configured. */
    NOT_FOUND,
    /** A running cache holds the directory or the flash path. */
    IN_USE,
    /** The cache was killed, or closed with handles open. */
    NOT_SHUT_DOWN,
    /** A setting that cannot change has changed. */
    CONFIG_MISMATCH,
    /** The shared memory is gone, as after a reboot. */
    MEMORY_LOST,
    /** The flash file or database is not as the cache left it. */
    NVM_CHANGED,
    /** What was stored is damaged, or a file in its place is not the cache's. */
    DAMAGED,
    /** A later release stored the cache. */
    NEWER_FORMAT
  }

  private final Reason reason;

  /** An exception of the given kind. */
  public CacheAttachException(Reason reason, String message) {
    super(message);
    this.reason = reason;
  }

  /** The kind of cause. The message has the particulars. */
  public Reason reason() {
    return reason;
  }
}
