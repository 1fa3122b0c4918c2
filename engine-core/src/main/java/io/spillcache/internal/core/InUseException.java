package io.spillcache.internal.core;

/** A running cache holds a directory or a file. */
public final class InUseException extends IllegalStateException {
  InUseException(String subject, long processId) {
    super(
        subject
            + " is in use by the cache of "
            + (processId > 0 ? "process " + processId : "a process that is starting")
            + ": only one may run on it");
  }
}
