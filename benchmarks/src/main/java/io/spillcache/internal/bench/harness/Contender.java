package io.spillcache.internal.bench.harness;

import java.util.Map;

/** Something that can be measured: a child JVM, or fio. */
public interface Contender extends AutoCloseable {
  /** Its own name. */
  String label();

  /** Its heading in tables, which it shares with its variants. */
  String column();

  /** Runs one case once, and returns its figures by name: none if the case is not for it. */
  Map<String, Double> measure(String name);

  @Override
  void close();
}
