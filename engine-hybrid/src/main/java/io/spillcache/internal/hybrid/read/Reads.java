package io.spillcache.internal.hybrid.read;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.core.Headroom;
import io.spillcache.internal.hybrid.handle.DeliveredFuture;
import io.spillcache.internal.hybrid.handle.Delivery;
import io.spillcache.internal.hybrid.handle.Handles;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Counts;
import io.spillcache.internal.hybrid.state.Lifecycle;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Every way to look up one key. Each tries {@link RamReads} first. If that is not the answer it
 * makes a {@link Lookup}, which {@link Fills} answers in the key's section, or has wait for a
 * {@link Fill}.
 */
public final class Reads {
  private final Sections sections;
  private final RamReads ram;
  private final Fills fills;
  private final Handles handles;
  private final Lifecycle lifecycle;
  private final Counts counts;
  private final @Nullable Executor executor;

  public Reads(
      Sections sections,
      RamReads ram,
      Fills fills,
      Handles handles,
      Lifecycle lifecycle,
      Counts counts,
      @Nullable Executor executor) {
    this.sections = sections;
    this.ram = ram;
    this.fills = fills;
    this.handles = handles;
    this.lifecycle = lifecycle;
    this.counts = counts;
    this.executor = executor;
  }

  public ReadHandle find(byte[] key) {
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    int item = pin(section, hash, key, true);
    if (item == RamReads.UNSURE) {
      return handles.reading(section, fills.start(section, hash, key, Want.READ, Caller.ASYNC));
    }
    counts.lookedUp(key, size(section, item));
    return handles.reading(section, Math.max(0, item));
  }

  /** With {@code counted} false it leaves no trace. */
  public ReadHandle findInRam(byte[] key, boolean counted) {
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    int item = pin(section, hash, key, counted);
    if (counted) {
      counts.lookedUp(key, size(section, item));
    }
    return handles.reading(section, Math.max(0, item));
  }

  private static int size(Section section, int pinned) {
    return pinned > 0 ? section.values.length(pinned) : RamReads.MISS;
  }

  /** An item that it returns is counted as an open handle. */
  private int pin(Section section, long hash, byte[] key, boolean countHit) {
    Headroom.toBegin();
    lifecycle.openHandle();
    int item = RamReads.MISS;
    try {
      item = ram.pin(section, hash, key, countHit);
      return item;
    } finally {
      if (item < 0) {
        lifecycle.closeHandle();
      }
    }
  }

  public WriteHandle findToWrite(byte[] key) {
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    return handles.writing(section, fills.start(section, hash, key, Want.WRITE, Caller.ASYNC));
  }

  public int get(byte[] key, byte[] into) {
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    Objects.requireNonNull(into, "into is null");
    int length;
    ram.begin();
    try {
      length = ram.copy(section, hash, key, into);
    } finally {
      ram.end();
    }
    if (length == RamReads.UNSURE) {
      return fills.start(section, hash, key, Want.COPY, Caller.WAITING).awaitInto(into);
    }
    counts.lookedUp(key, length);
    return length;
  }

  public byte @Nullable [] get(byte[] key) {
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    byte[] value = copy(section, hash, key, RamReads.NO_START);
    return value != null || isMiss(section, hash, key)
        ? value
        : fills.start(section, hash, key, Want.COPY, Caller.WAITING).awaitValue();
  }

  /** See {@link io.spillcache.internal.api.ObjectSupport#getRest}. */
  public byte @Nullable [] getRest(byte[] key, byte[] start) {
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    byte[] rest = copy(section, hash, key, start);
    return rest != null || isMiss(section, hash, key)
        ? rest
        : split(fills.start(section, hash, key, Want.COPY, Caller.WAITING).awaitValue(), start);
  }

  static byte @Nullable [] split(byte @Nullable [] value, byte[] start) {
    if (value == null || value.length < start.length) {
      Arrays.fill(start, (byte) 0);
      return value;
    }
    System.arraycopy(value, 0, start, 0, start.length);
    return Arrays.copyOfRange(value, start.length, value.length);
  }

  public CompletableFuture<byte @Nullable []> getAsync(byte[] key) {
    long hash = sections.hash(key);
    Section section = sections.of(hash);
    byte[] value = copy(section, hash, key, RamReads.NO_START);
    if (value != null || isMiss(section, hash, key)) {
      return CompletableFuture.completedFuture(value);
    }
    DeliveredFuture<byte @Nullable []> result = new DeliveredFuture<>();
    Lookup lookup;
    try {
      lookup = fills.start(section, hash, key, Want.COPY, Caller.ASYNC);
    } catch (RejectedExecutionException overloaded) {
      return CompletableFuture.failedFuture(overloaded);
    }
    try {
      Delivery.arrange(lookup, result, executor, () -> result.complete(lookup.value));
      return result;
    } catch (Throwable thrown) {
      lookup.handedOver();
      throw thrown;
    }
  }

  /** Whether RAM has a live value that begins with {@code start}. If so that is a hit. */
  public boolean holds(byte[] key, byte[] start) {
    long hash = sections.hash(key);
    boolean holds;
    ram.begin();
    try {
      holds = ram.startsWith(sections.of(hash), hash, key, start);
    } finally {
      ram.end();
    }
    if (holds) {
      counts.lookedUp(key, 0); // A recording takes the size from the key's other requests.
    }
    return holds;
  }

  /** A counted RAM hit, or null. */
  private byte @Nullable [] copy(Section section, long hash, byte[] key, byte[] start) {
    byte[] value;
    ram.begin();
    try {
      value = ram.copyRest(section, hash, key, start);
    } finally {
      ram.end();
    }
    if (value != null) {
      counts.lookedUp(key, value.length);
    }
    return value;
  }

  /** Counts the miss, if it is a certain one. */
  private boolean isMiss(Section section, long hash, byte[] key) {
    boolean miss;
    ram.begin();
    try {
      miss = ram.misses(section, hash, key);
    } finally {
      ram.end();
    }
    if (miss) {
      counts.lookedUp(key, RamReads.MISS);
    }
    return miss;
  }
}
