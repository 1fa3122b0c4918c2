package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.core.Scheduler;
import io.spillcache.internal.hybrid.callback.ItemCopy;
import io.spillcache.internal.nvm.FlashRead;
import io.spillcache.internal.nvm.ItemParts;
import io.spillcache.internal.nvm.Ref;
import io.spillcache.internal.nvm.device.Device;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Reads a list of flash entries in the log's order, many to a read, and promotes nothing. The
 * records are copied as each read ends, so no buffer of the cache's waits for whoever looks at
 * them.
 */
final class LogScan {
  /** What a scan found for one entry. */
  enum Finding {
    WHOLE,
    /** It is whole, but not one that was asked for. */
    UNWANTED,
    DAMAGED,
    /** The device failed a read of several records. */
    DOUBTFUL,
    /** The device failed its read, or hangs. */
    UNREAD
  }

  /** Is called on the scanning thread, with no lock held. The entry may have changed meanwhile. */
  @FunctionalInterface
  interface Findings {
    void found(long hash, long ref, Finding finding, @Nullable ItemCopy item);
  }

  /** Picks the records to copy, on an I/O thread. */
  @FunctionalInterface
  interface Filter {
    boolean wants(ItemParts item, long position);
  }

  private static final int READS_AHEAD = 8;
  private static final int MAX_BYTES_AHEAD = 2 << 20;
  private static final int INDEX_BITS = 27;
  private static final int BYTES_PER_ENTRY = 3 * Long.BYTES;

  private final Fills fills;
  private final Filter filter;
  private long[] hashes = new long[16];
  private long[] refs = new long[16];
  private int count;

  LogScan(Fills fills, Filter filter) {
    this.fills = fills;
    this.filter = filter;
  }

  void add(long hash, long ref) {
    if (count == hashes.length) {
      refs = Arrays.copyOf(refs, count + count / 2);
      hashes = Arrays.copyOf(hashes, refs.length);
    }
    hashes[count] = hash;
    refs[count++] = ref;
  }

  int size() {
    return count;
  }

  long hash(int entry) {
    return hashes[entry];
  }

  /** Whether the list has an eighth of the Java heap, and should be read before more is added. */
  boolean isFull() {
    return count
        > Math.min(1 << (INDEX_BITS - 1), Runtime.getRuntime().maxMemory() / 8 / BYTES_PER_ENTRY);
  }

  /** Reads the list, and empties it. */
  void run(Findings findings) {
    long[] order = inLogOrder();
    ArrayDeque<Window> ahead = new ArrayDeque<>(READS_AHEAD);
    long bytesAhead = 0;
    for (int next = 0; next < count || !ahead.isEmpty(); ) {
      while (next < count && ahead.size() < READS_AHEAD && bytesAhead < MAX_BYTES_AHEAD) {
        Window window = new Window(order, next);
        ahead.add(window);
        window.start();
        next += window.items.length;
        bytesAhead += window.length();
      }
      Window window = ahead.remove();
      bytesAhead -= window.length();
      window.report(findings);
    }
    count = 0;
  }

  /** Each entry's block, counted from the first, above its number. */
  private long[] inLogOrder() {
    long first = Arrays.stream(refs, 0, count).map(Ref::position).min().orElse(0) / Device.BLOCK;
    long[] order = new long[count];
    Arrays.setAll(
        order, entry -> (Ref.position(refs[entry]) / Device.BLOCK - first) << INDEX_BITS | entry);
    Arrays.sort(order);
    return order;
  }

  private static int entryOf(long ordered) {
    return (int) ordered & ((1 << INDEX_BITS) - 1);
  }

  private final class Window extends FlashRead {
    final @Nullable ItemCopy[] items;
    private final Finding[] found;
    private final long[] order;
    private final int from;
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();
    private @Nullable Throwable failure;

    Window(long[] order, int from) {
      super(fills.recovery, refs[entryOf(order[from])]);
      this.order = order;
      this.from = from;
      long span = fills.flash().index().geometry().span();
      int to = from + 1;
      while (to < count && extendTo(refs[entryOf(order[to])], span)) {
        to++;
      }
      items = new ItemCopy[to - from];
      found = new Finding[to - from];
    }

    void start() {
      Headroom.toBegin();
      fills.lifecycle.beginVisit();
      fills.flash().read(this, false);
      fills.lifecycle.endVisit();
    }

    @Override
    protected void perform() {
      try {
        if (outcome() == Outcome.READ) {
          copyRecords();
        } else {
          failure = outcome() == Outcome.THROWN ? thrown() : null;
          Arrays.fill(
              found,
              outcome() == Outcome.FAILED && found.length > 1 ? Finding.DOUBTFUL : Finding.UNREAD);
        }
      } catch (Throwable thrown) {
        failure = thrown;
      }
      release();
      done.complete(true);
    }

    private void copyRecords() {
      for (int i = 0; i < found.length; i++) {
        long ref = refs[entryOf(order[from + i])];
        ItemParts item = item(ref);
        if (item != null && filter.wants(item, Ref.position(ref))) {
          items[i] = new ItemCopy(item);
        }
        found[i] =
            item == null ? Finding.DAMAGED : items[i] == null ? Finding.UNWANTED : Finding.WHOLE;
      }
    }

    void report(Findings findings) {
      fills.scheduler.await(done, Scheduler.FOREVER);
      fills.lifecycle.checkOpen();
      if (failure instanceof Error error) {
        throw error;
      } else if (failure != null) {
        throw new IllegalStateException(failure.getMessage(), failure);
      }
      for (int i = 0; i < found.length; i++) {
        int entry = entryOf(order[from + i]);
        findings.found(hashes[entry], refs[entry], found[i], items[i]);
      }
    }
  }
}
