package io.spillcache.internal.bench.ram;

import java.util.Locale;

/** The cases that JMH runs. */
enum RamCase {
  GET_ZIPF("get, Zipf 0.99", "get", Keys.ZIPF, 2),
  GET_UNIFORM("get, uniform", "get", Keys.UNIFORM, 2),
  FIND_ZIPF("find and read, Zipf 0.99", "find", Keys.ZIPF, 2),
  FIND_UNIFORM("find and read, uniform", "find", Keys.UNIFORM, 2),
  BATCH_ZIPF("get 32 at once, Zipf 0.99", "batch", Keys.ZIPF, 2),
  BATCH_UNIFORM("get 32 at once, uniform", "batch", Keys.UNIFORM, 2),
  PUT_ZIPF("put, Zipf 0.99", "put", Keys.ZIPF, 2),
  MIXED("75% reads, 25% writes", "mixed", Keys.ZIPF, 2),
  EVICT("writes, all evicting", "evict", Keys.HOT, 2),
  MISS("a miss, uniform", "miss", Keys.UNIFORM, 2),
  GET_HOT("get, 10,000 hot keys", "get", Keys.HOT, 2),
  GET_1_THREAD("get, Zipf 0.99, 1 thread", "get", Keys.ZIPF, 1),
  GET_8_THREADS("get, Zipf 0.99, 8 threads", "get", Keys.ZIPF, 8);

  enum Keys {
    ZIPF,
    UNIFORM,
    HOT
  }

  final String title;
  final String method;
  final Keys keys;
  final int threads;

  RamCase(String title, String method, Keys keys, int threads) {
    this.title = title;
    this.method = method;
    this.keys = keys;
    this.threads = threads;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  static RamCase of(String label) {
    return valueOf(label.toUpperCase(Locale.ROOT).replace('-', '_'));
  }
}
