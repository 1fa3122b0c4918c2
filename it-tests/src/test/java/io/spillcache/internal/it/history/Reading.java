package io.spillcache.internal.it.history;

import io.spillcache.HybridCache;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.it.history.Entry.Version;
import io.spillcache.internal.it.history.Ledger.Moment;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One client's lookups, and the handles and futures that it has open. */
final class Reading {
  private static final int MAX_OPEN = 6;

  /** {@code finish} waits and checks. {@code letGo} follows in any case, and does not wait. */
  private record Open(Runnable finish, Runnable letGo) {}

  private final Trial trial;
  private final Ledger ledger;
  private final int client;
  private final SplittableRandom random;
  private final Writing writing;
  private final List<Open> open = new ArrayList<>();
  private final byte[] buffer;

  Reading(Trial trial, int client, SplittableRandom random, Writing writing) {
    this.trial = trial;
    this.client = client;
    this.random = random;
    this.writing = writing;
    ledger = trial.ledger;
    buffer = new byte[trial.workload.largest()];
  }

  int open() {
    return open.size();
  }

  boolean isCrowded() {
    return open.size() >= MAX_OPEN;
  }

  void finishOne() {
    if (!open.isEmpty()) {
      Open one = open.remove(random.nextInt(open.size()));
      try {
        one.finish.run();
      } finally {
        one.letGo.run();
      }
    }
  }

  void letGo() {
    while (!open.isEmpty()) {
      open.remove(0).letGo.run();
    }
  }

  private boolean mayLookAt(int key) {
    return Workload.isConstant(key) || trial.workload.owns(client, key);
  }

  private Moment begin() {
    trial.lookups.increment();
    return ledger.now();
  }

  void get(int key) {
    Moment start = begin();
    byte[] value;
    if (random.nextBoolean()) {
      value = trial.cache().get(Workload.bytesOf(key));
    } else {
      int length = trial.cache().get(Workload.bytesOf(key), buffer);
      value = length < 0 ? null : Arrays.copyOf(buffer, length);
    }
    if (value == null || mayLookAt(key)) {
      trial.copied(key, start, value);
    }
  }

  void getAsync(int key) {
    Moment start = begin();
    CompletableFuture<byte @Nullable []> value = trial.cache().getAsync(Workload.bytesOf(key));
    open.add(new Open(() -> trial.copied(key, start, trial.await(value)), () -> {}));
  }

  void getAllAsync() {
    int[] keys =
        IntStream.range(0, random.nextInt(24))
            .map(i -> trial.workload.anyConstantKey(random))
            .toArray();
    trial.lookups.add(keys.length);
    Moment start = ledger.now();
    CompletableFuture<List<byte @Nullable []>> values =
        trial.cache().getAllAsync(Arrays.stream(keys).mapToObj(Workload::bytesOf).toList());
    Runnable finish =
        () -> {
          for (int i = 0; i < keys.length; i++) {
            trial.copied(keys[i], start, trial.await(values).get(i));
          }
        };
    open.add(new Open(finish, () -> {}));
  }

  void getAll() {
    int[] keys =
        IntStream.range(0, random.nextInt(40))
            .map(i -> trial.workload.anyConstantKey(random))
            .toArray();
    byte[][] bytes = Arrays.stream(keys).mapToObj(Workload::bytesOf).toArray(byte[][]::new);
    trial.lookups.add(keys.length);
    Moment start = ledger.now();
    if (random.nextBoolean()) {
      List<byte @Nullable []> values = trial.cache().getAll(Arrays.asList(bytes));
      IntStream.range(0, keys.length).forEach(i -> trial.copied(keys[i], start, values.get(i)));
      return;
    }
    byte[][] into = new byte[keys.length][buffer.length];
    int[] lengths = new int[keys.length];
    int hits = trial.cache().getAll(bytes, into, lengths);
    Ledger.require(
        hits == Arrays.stream(lengths).filter(length -> length >= 0).count(),
        "a wrong count of hits",
        hits);
    for (int i = 0; i < keys.length; i++) {
      trial.copied(keys[i], start, lengths[i] < 0 ? null : Arrays.copyOf(into[i], lengths[i]));
    }
  }

  void find(int key) {
    int dice = random.nextInt(6);
    Moment start = dice == 0 ? ledger.now() : begin();
    byte[] bytes = Workload.bytesOf(key);
    HybridCache cache = trial.cache();
    leaveOpen(
        key,
        start,
        dice == 0 ? cache.peek(bytes) : dice == 1 ? cache.findFast(bytes) : cache.find(bytes));
  }

  void findToWrite(int key) {
    Moment start = begin();
    leaveOpen(key, start, trial.cache().findToWrite(Workload.bytesOf(key)));
  }

  private void leaveOpen(int key, Moment start, ReadHandle handle) {
    if (random.nextInt(10) == 0) {
      handle.close(); // Perhaps before it is ready.
    } else {
      open.add(new Open(() -> use(key, start, handle), handle::close));
    }
  }

  void findAsFuture(int key) {
    Moment start = begin();
    CompletableFuture<ReadHandle> future = trial.cache().find(Workload.bytesOf(key)).toSemiFuture();
    Runnable finish =
        random.nextInt(3) == 0 ? () -> {} : () -> use(key, start, trial.await(future));
    Runnable letGo =
        () -> {
          cancel(future);
          if (!future.isCompletedExceptionally()) {
            future.join().close();
          }
        };
    open.add(new Open(finish, letGo));
  }

  /** A call that throws leaves the future its caller's. */
  private static void cancel(CompletableFuture<?> future) {
    while (!future.isDone()) {
      try {
        future.cancel(false);
      } catch (VirtualMachineError thrown) {
        Ledger.require(Trial.isPlanted(thrown), "a cancellation threw", thrown);
      }
    }
  }

  void replaced(int key, Moment start, ReadHandle handle) {
    if (handle.isPresent()) {
      var unused = check(key, start, handle);
    }
  }

  /** The item of a handle that is present, or null if this client may not look at its bytes. */
  @Nullable Entry check(int key, Moment start, ReadHandle handle) {
    Ledger.require(Workload.keyOf(handle.key()) == key, "a handle on another key than", key);
    if (!mayLookAt(key)) {
      return null;
    }
    Version version = ledger.found(key, start, handle.memory());
    Ledger.checkChain(version, handle.chainedItems());
    return version.entry();
  }

  private void use(int key, Moment start, ReadHandle handle) {
    Entry entry = handle.isPresent() ? check(key, start, handle) : null;
    if (entry == null) {
      return;
    }
    Ledger.require(entry.callbacks.get() == 0, "a handle on an item after its callback", entry);
    int dice = random.nextInt(12);
    if (handle instanceof WriteHandle writable && trial.workload.owns(client, key)) {
      writing.change(entry, writable);
    }
    if (dice == 0) {
      writing.remove(entry, handle);
    } else if (dice < 4) {
      ByteBuffer memory = handle.memory();
      hold(entry, memory, handle.retain());
    }
  }

  /** The buffer is taken now and read later, so that the item must stay where it is. */
  private void hold(Entry entry, ByteBuffer memory, ReadHandle handle) {
    entry.handles.incrementAndGet();
    Runnable letGo =
        () -> {
          Version version = ledger.versionOf(entry.key, memory);
          Ledger.require(version.equals(entry.latest), "a pinned item has changed", entry);
          entry.handles.decrementAndGet();
          handle.close();
        };
    open.add(new Open(() -> Ledger.checkChain(entry.latest, handle.chainedItems()), letGo));
  }
}
