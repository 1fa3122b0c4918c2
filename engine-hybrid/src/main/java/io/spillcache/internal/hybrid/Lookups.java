package io.spillcache.internal.hybrid;

import static io.spillcache.internal.hybrid.Parts.MISSES;
import static io.spillcache.internal.hybrid.Parts.RAM_HITS;

import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.core.Counters;
import io.spillcache.internal.hybrid.Lookup.Want;
import io.spillcache.internal.ram.Reader;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Every way to look a key up. Each first tries RAM with no lock. If that is not the answer it
 * enters the key's section, looks at RAM again, and otherwise joins a {@link Fill} from flash.
 */
final class Lookups {
  /** Who starts a lookup. */
  private enum Caller {
    /** A user's thread that waits for the result. */
    WAITING,
    /** A user's thread that goes on. */
    ASYNC,
    /** Possibly an engine thread, which must run no callback. */
    ENGINE
  }

  private static final byte[] EMPTY = new byte[0];

  private final Parts parts;
  private final Lifecycle lifecycle;
  private final Counters counters;
  private final boolean ramOnly;

  /** Whether releasing the memory can fault a copy under way, as on the JDK's own path. */
  private final boolean guardsCopies;

  Lookups(Parts parts, boolean guardsCopies) {
    this.parts = parts;
    this.guardsCopies = guardsCopies;
    lifecycle = parts.lifecycle;
    counters = parts.counters;
    ramOnly = parts.flash == null;
  }

  /** With {@code useFlash} false it is RAM only; with {@code counted} false it leaves no trace. */
  ReadHandle find(byte[] key, boolean useFlash, boolean counted) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    int stripe = lifecycle.openHandle();
    int item = 0;
    try {
      item = section.reader.pin(hash, key, counted);
    } finally {
      if (item <= 0) {
        lifecycle.closeHandle();
      }
    }
    if (item <= 0 && useFlash && (item == Reader.UNSURE || !ramOnly)) {
      return new Handle(section, 0, 0, start(section, hash, key, Want.READ, Caller.ASYNC));
    }
    if (counted) {
      counters.add(stripe, item > 0 ? RAM_HITS : MISSES, 1);
    }
    return new Handle(section, Math.max(0, item), 0, null);
  }

  WriteHandle findToWrite(byte[] key) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    return new WritableHandle(section, 0, 0, start(section, hash, key, Want.WRITE, Caller.ASYNC));
  }

  int get(byte[] key, byte[] into) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    int length = copyFromRam(section, hash, key, Objects.requireNonNull(into, "into is null"));
    if (length >= 0 || (length == Reader.ABSENT && ramOnly)) {
      parts.count(length >= 0 ? RAM_HITS : MISSES);
      return length;
    }
    byte[] value = start(section, hash, key, Want.COPY, Caller.WAITING).await().value;
    if (value != null && value.length <= into.length) {
      System.arraycopy(value, 0, into, 0, value.length);
    }
    return value == null ? -1 : value.length;
  }

  byte @Nullable [] get(byte[] key) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    byte[] value = copyFromRam(section, hash, key);
    return value != null || isCertainMiss(section, hash, key)
        ? value
        : start(section, hash, key, Want.COPY, Caller.WAITING).await().value;
  }

  CompletableFuture<byte @Nullable []> getAsync(byte[] key) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    byte[] value = copyFromRam(section, hash, key);
    if (value != null || isCertainMiss(section, hash, key)) {
      return CompletableFuture.completedFuture(value);
    }
    DeliveredFuture<byte @Nullable []> result = new DeliveredFuture<>();
    try {
      Lookup lookup = start(section, hash, key, Want.COPY, Caller.ASYNC);
      lookup.deliver(
          result, parts.config.executor().orElse(null), () -> result.complete(lookup.value));
    } catch (RejectedExecutionException overloaded) {
      result.completeExceptionally(overloaded);
    }
    return result;
  }

  /** As {@link #getAsync}, but it completes on whichever thread ends the read: not for users. */
  CompletableFuture<byte @Nullable []> getForBatch(byte[] key) {
    long hash = parts.hash(key);
    Section section = parts.section(hash);
    byte[] value = copyFromRam(section, hash, key);
    return value != null || isCertainMiss(section, hash, key)
        ? CompletableFuture.completedFuture(value)
        : start(section, hash, key, Want.COPY, Caller.ENGINE).valueWhenDone();
  }

  /** Reads the record of a hash's flash entry, whoever's it is, and promotes nothing. */
  Lookup probe(long hash, boolean callerWaits) {
    return start(
        parts.section(hash), hash, EMPTY, Want.PROBE, callerWaits ? Caller.WAITING : Caller.ASYNC);
  }

  /** Takes a fill off the I/O thread's hands, and tells whether there was one. */
  boolean helpFlash() {
    if (parts.flash == null || !lifecycle.tryVisit()) {
      return false;
    }
    try {
      return parts.flash.help();
    } finally {
      lifecycle.endVisit();
    }
  }

  /** A counted RAM hit, or null. */
  private byte @Nullable [] copyFromRam(Section section, long hash, byte[] key) {
    int length = copyFromRam(section, hash, key, null);
    if (length < 0) {
      return null;
    }
    byte[] value = new byte[length];
    if (copyFromRam(section, hash, key, value) != length) {
      return null;
    }
    parts.count(RAM_HITS);
    return value;
  }

  private boolean isCertainMiss(Section section, long hash, byte[] key) {
    boolean miss = ramOnly && copyFromRam(section, hash, key, null) == Reader.ABSENT;
    if (miss) {
      parts.count(MISSES);
    }
    return miss;
  }

  /** As {@link Reader#copy}, or with no array {@link Reader#length}. */
  private int copyFromRam(Section section, long hash, byte[] key, byte @Nullable [] into) {
    int length;
    if (guardsCopies) {
      lifecycle.beginVisit();
    }
    try {
      length =
          into == null ? section.reader.length(hash, key) : section.reader.copy(hash, key, into);
    } finally {
      if (guardsCopies) {
        lifecycle.endVisit();
      }
      // After the copy, however it ended, since closing may have put zeros in its source.
      lifecycle.checkOpen();
    }
    return length;
  }

  private Lookup start(Section section, long hash, byte[] key, Want want, Caller caller) {
    if (parts.removals != null && caller != Caller.ENGINE) {
      parts.removals.helpReading();
    }
    Lookup lookup = new Lookup(section, hash, key, want);
    Fill fill = null;
    boolean routed = false;
    if (want.pins()) {
      lifecycle.openHandle();
    }
    try {
      section.enter();
      try {
        fill = Fill.route(lookup, caller != Caller.WAITING && want != Want.PROBE);
        routed = true;
      } finally {
        // A fill that others may have joined must start before any callback can block this thread.
        section.leave(fill == null && caller != Caller.ENGINE);
      }
    } finally {
      if (!routed && want.pins()) {
        lifecycle.closeHandle();
      }
    }
    if (fill != null) {
      fill.start(caller == Caller.WAITING && parts.scheduler.mayWaitInKernel());
    }
    return lookup;
  }
}
