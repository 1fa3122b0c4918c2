package io.spillcache.internal.core;

/** A running cache holds a directory or a file, or anyone a device. */
public final class InUseException extends IllegalStateException {
  InUseException(String subject, long processId) {
    this(
        subject
            + " is in use by the cache of "
            + (processId > 0 ? "process " + processId : "a process that is starting")
            + ": only one may run on it");
  }

  public InUseException(String message) {
    super(message);
  }
}
