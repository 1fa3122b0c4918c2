package io.spillcache.internal.nvm.device;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Filter;
import java.util.logging.Logger;

/** Takes what the engine logs, until it is closed. */
final class Logged implements AutoCloseable {
  private final Logger logger = Logger.getLogger("io.spillcache");
  private final Filter before = logger.getFilter();
  private final List<String> lines = new CopyOnWriteArrayList<>();

  private Logged(boolean throwing) {
    logger.setFilter(
        entry -> {
          lines.add(entry.getMessage());
          if (throwing) {
            throw new OutOfMemoryError("injected");
          }
          return false;
        });
  }

  static Logged quietly() {
    return new Logged(false);
  }

  /** As a logger does when the heap is full. */
  static Logged throwing() {
    return new Logged(true);
  }

  List<String> lines() {
    return lines;
  }

  @Override
  public void close() {
    logger.setFilter(before);
  }
}
