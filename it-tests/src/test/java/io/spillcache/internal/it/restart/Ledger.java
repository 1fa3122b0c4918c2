package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.StartMode;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** What each item may be, by what a {@link Victim} has acknowledged. */
final class Ledger {
  /** The last acknowledged version, and those of later writes that a kill cut short. */
  private final Map<Integer, Set<Long>> allowed = new HashMap<>();

  private boolean created;
  private long hits;

  void hear(String line) {
    String[] words = line.split(" ", -1);
    switch (words[0]) {
      case "writing" -> allowedFor(Integer.parseInt(words[1])).add(Long.parseLong(words[2]));
      case "wrote" -> settle(Integer.parseInt(words[1]), Long.parseLong(words[2]));
      case "read" -> read(Integer.parseInt(words[1]), Long.parseLong(words[2]));
      case "started" -> started(StartMode.valueOf(words[1]));
      case "stopped" -> assertThat(words[1]).isEqualTo("SUCCESS");
      default -> assertThat(line).startsWith("next ");
    }
  }

  /** A kill while flash changes its size may cost it all. */
  void allowColdStart() {
    created = false;
  }

  /** Once a cache has started, no kill may cost it its flash tier. */
  void started(StartMode mode) {
    assertThat(created && mode == StartMode.COLD).as("a cold start").isFalse();
    created = true;
  }

  void read(int item, long version) {
    if (version != Items.MISSING) {
      if (!allowedFor(item).contains(version)) {
        throw new AssertionError(
            Items.key(item) + " has version " + version + ", not one of " + allowedFor(item));
      }
      settle(item, version);
      hits++;
    }
  }

  private void settle(int item, long version) {
    allowedFor(item).retainAll(Set.of(version));
  }

  private Set<Long> allowedFor(int item) {
    return allowed.computeIfAbsent(item, none -> new HashSet<>());
  }

  /** How many values were checked. */
  long hits() {
    return hits;
  }
}
