package io.spillcache.internal.nvm.device;

import java.io.IOException;

/** A failure that is kept in a constant. It has no stack trace, which would hold class loaders. */
final class SharedFailure extends IOException {
  SharedFailure(String message) {
    super(message);
  }

  @Override
  @SuppressWarnings("UnsynchronizedOverridesSynchronized") // It touches nothing.
  public Throwable fillInStackTrace() {
    return this;
  }
}
