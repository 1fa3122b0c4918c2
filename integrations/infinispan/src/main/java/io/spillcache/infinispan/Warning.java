package io.spillcache.infinispan;

import java.util.concurrent.atomic.AtomicBoolean;

/** A warning that could otherwise come with every call. */
final class Warning {
  static final System.Logger LOG = System.getLogger("io.spillcache.infinispan");

  private final AtomicBoolean logged = new AtomicBoolean();
  private final String text;

  Warning(String text) {
    this.text = text;
  }

  void logOnce(Throwable cause) {
    if (!logged.getAndSet(true)) {
      LOG.log(System.Logger.Level.WARNING, text + ". This is logged once.", cause);
    }
  }
}
