package io.spillcache.internal.bench.ram;

import io.spillcache.internal.bench.store.Store;
import io.spillcache.internal.bench.work.Items;
import io.spillcache.internal.bench.work.KeyOrder;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.ThreadParams;

/** One thread's operations. Each read is checked, which also keeps it from being optimised away. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls the setup method.
public class RamBenchmark {
  static final int VALUE_SIZE = 256;
  private static final int BATCH = 32;
  private static final long NEVER_WRITTEN = 1L << 39;

  /** Hands out ranges of item numbers that were never written. */
  private static final AtomicLong UNUSED = new AtomicLong(1L << 40);

  /** What {@link RamDriver} has JMH run on, in the same JVM. */
  record Stage(Store store, KeyOrder order, List<Integer> starts, long stamp) {}

  static volatile @Nullable Stage stage;

  private final Items items = new Items(VALUE_SIZE);
  private final byte[] into = new byte[VALUE_SIZE];
  private final byte[][] keys = new byte[BATCH][Items.KEY_SIZE];
  private final byte[][] values = new byte[BATCH][VALUE_SIZE];
  private final int[] lengths = new int[BATCH];
  private final byte[] @Nullable [] found = new byte[BATCH][];
  private Store store;
  private KeyOrder order;
  private int position;
  private long unused;
  private long lastWritten = -1;

  @Setup
  public void join(ThreadParams thread) {
    Stage current = Objects.requireNonNull(stage, "run this through benchmarks/run");
    store = current.store();
    order = current.order();
    position = current.starts().get(thread.getThreadIndex());
    unused = UNUSED.getAndAdd(1L << 32);
    items.stamp(current.stamp());
  }

  /** A store that ignored writes would otherwise win. */
  @TearDown
  public void checkLastWrite() {
    if (lastWritten >= 0) {
      items.checkStamped(lastWritten, store.get(items.key(lastWritten), into));
    }
  }

  @Benchmark
  public void get() {
    int id = order.at(position++);
    Items.check(id, store.get(items.key(id), into));
  }

  @Benchmark
  @OperationsPerInvocation(BATCH)
  public void batch() {
    for (int i = 0; i < BATCH; i++) {
      System.arraycopy(items.key(order.at(position + i)), 0, keys[i], 0, Items.KEY_SIZE);
    }
    store.getAll(keys, values, lengths, found);
    for (int i = 0; i < BATCH; i++) {
      Items.check(order.at(position++), found[i]);
    }
  }

  @Benchmark
  public void miss() {
    if (store.get(items.key(NEVER_WRITTEN + order.at(position++)), into) != null) {
      throw new IllegalStateException("a key that was never written has a value");
    }
  }

  @Benchmark
  public void put() {
    write(order.at(position++));
  }

  @Benchmark
  public void find() {
    int id = order.at(position++);
    items.checkSum(id, store.sum(items.key(id)));
  }

  @Benchmark
  public void mixed() {
    if ((position & 3) == 0) {
      write(order.at(position++));
    } else {
      get();
    }
  }

  @Benchmark
  public void evict() {
    write(unused++);
  }

  private void write(long id) {
    store.put(items.key(id), items.value(id));
    lastWritten = id;
  }
}
