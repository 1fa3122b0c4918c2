package io.spillcache.internal.record;

import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.core.CacheClock;
import io.spillcache.internal.core.Wyhash;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One recording. The cache's threads put the events of sampled keys in a ring, or drop them if it
 * is full, and a thread of its own writes them out. No method but {@link #close} waits.
 */
public final class Recorder implements AutoCloseable {
  /** The size limit, unless the user gives one. */
  public static final long DEFAULT_MAX_BYTES = 1L << 30;

  /** Not the cache's hash, whose seed is random: recordings of several hosts must agree on keys. */
  private static final Wyhash IDS = new Wyhash(RecordingLayout.MAGIC);

  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long CLOSE_MILLIS = 5000;

  /** The pauses for which an event may stay half offered before it is given up. */
  private static final int PATIENCE = 40;

  private static final int MAX_SLOTS = 1 << 18;
  private static final int MIN_SLOTS = 1 << 15;

  /** The recorded cache, as the writing thread sees it. */
  public interface Source {
    /** The cache's counts since it started. */
    Totals totals();

    /** Tells the cache to start calling. */
    void attach(Recorder recorder);

    /** Tells the cache to stop calling. It may come more than once. */
    void detach(Recorder recorder);
  }

  private final long threshold;
  private final EventRing ring;
  private final CacheClock clock;
  private final Source source;
  private final Totals before;
  private final Thread thread;
  private volatile @Nullable Totals atClose;

  private Recorder(
      RecordingFile file, Subject subject, long maxBytes, CacheClock clock, Source source)
      throws IOException {
    this.clock = clock;
    this.source = source;
    threshold = Subject.threshold(subject.keyShare());
    int slots = Integer.highestOneBit((int) (subject.keyShare() * 16 * MAX_SLOTS));
    ring = new EventRing(Math.max(MIN_SLOTS, Math.min(MAX_SLOTS, slots)));
    // A file that cannot be written fails here, for the caller to see.
    RecordingWriter begun = file.isStream() ? null : new RecordingWriter(file, subject, maxBytes);
    thread = new Thread(() -> run(file, begun, subject, maxBytes), "spillcache-recorder");
    thread.setDaemon(true);
    // The first offer links code, which a caller under a lock could fail to do for want of heap.
    var unused = new EventRing(Byte.SIZE).offer(Event.Kind.MISS, 0, now(), 0, 0, 0);
    LockSupport.unpark(null);
    before = source.totals();
  }

  /** Starts to record. It throws as {@code HybridCache.record} does. */
  public static Recorder start(
      Path path, Subject subject, long maxBytes, CacheClock clock, Source source) {
    Objects.requireNonNull(path, "file is null");
    if (maxBytes < RecordingWriter.MIN_BYTES) {
      throw new IllegalArgumentException(
          "maxBytes is " + maxBytes + ", but must be at least " + RecordingWriter.MIN_BYTES);
    }
    try {
      RecordingFile file = RecordingFile.open(path);
      boolean started = false;
      try {
        Recorder recorder = new Recorder(file, subject, maxBytes, clock, source);
        source.attach(recorder);
        try {
          recorder.thread.start();
          started = true;
        } finally {
          if (!started) {
            source.detach(recorder);
          }
        }
        return recorder;
      } finally {
        if (!started) {
          file.close();
        }
      }
    } catch (IOException failure) {
      throw new UncheckedIOException("cannot record to " + path + ": " + failure, failure);
    }
  }

  /** Notes a RAM hit, or with a negative size a miss. It may read the user's clock. */
  public void lookedUp(byte[] key, int size) {
    long hash = IDS.hash(key, key.length);
    if (hash >>> 1 <= threshold) {
      Event.Kind kind = size < 0 ? Event.Kind.MISS : Event.Kind.RAM_HIT;
      offer(kind, id(hash, key), now(), key.length, Math.max(0, size), 0);
    }
  }

  /**
   * Notes an event at the latest time that was read, and so may be called under a lock.
   *
   * @param expiry when the key's value now ends, or 0 for never
   */
  public void note(Event.Kind kind, byte[] key, int size, long expiry) {
    long hash = IDS.hash(key, key.length);
    if (hash >>> 1 <= threshold) {
      long now = clock.latest();
      offer(
          kind, id(hash, key), now, key.length, size, expiry == 0 ? 0 : Math.max(1, expiry - now));
    }
  }

  /** Notes the end of a group's items, or with an empty prefix of all. */
  public void cleared(byte[] prefix) {
    offer(Event.Kind.CLEAR, id(0, prefix), clock.latest(), 0, 0, 0);
  }

  private static long id(long hash, byte[] key) {
    int prefix = key.length > 2 && key[0] == KeyGroup.MARK ? 2 + Byte.toUnsignedInt(key[1]) : 0;
    long group =
        prefix == 0 || prefix > key.length
            ? 0
            : 1 + (IDS.hash(key, prefix) >>> 1) % Event.GROUP_MASK;
    return (hash & ~(long) Event.GROUP_MASK) | group;
  }

  private void offer(Event.Kind kind, long id, long time, int keySize, int size, long ttl) {
    if (ring.offer(kind, id, time, keySize, size, ttl)) {
      LockSupport.unpark(thread);
    }
  }

  private long now() {
    try {
      return clock.millis();
    } catch (Throwable usersClock) {
      // A call that needs no time must not fail for being recorded.
      return clock.latest();
    }
  }

  private void run(
      RecordingFile file, @Nullable RecordingWriter begun, Subject subject, long maxBytes) {
    System.Logger log = System.getLogger("io.spillcache");
    try (file) {
      RecordingWriter writer = begun != null ? begun : new RecordingWriter(file, subject, maxBytes);
      if (writeAll(writer) == Ending.FULL) {
        log.log(Level.INFO, "The recording " + file + " has ended at its size limit");
      }
    } catch (IOException | RuntimeException failure) {
      log.log(Level.WARNING, "The recording " + file + " has ended: it cannot be written", failure);
    } finally {
      source.detach(this);
    }
  }

  private Ending writeAll(RecordingWriter writer) throws IOException {
    Event event = new Event();
    Totals written = Totals.NONE;
    int stalls = 0;
    while (true) {
      Totals last = atClose;
      Totals totals = (last != null ? last : source.totals()).since(before);
      long due = ring.backlog();
      long added = 0;
      for (; added < due; added++) {
        if (!writer.hasRoom() && !writer.isEmpty()) {
          writer.write(written.toward(totals, added, due), ring.dropped(), Ending.OPEN);
        }
        if (!writer.hasRoom()) {
          writer.write(written.toward(totals, added, due), ring.dropped(), Ending.FULL);
          return Ending.FULL;
        } else if (!ring.poll(event)) {
          break;
        }
        writer.add(event);
      }
      if (last != null && added == due) {
        writer.write(totals, ring.dropped(), Ending.CLOSED);
        return Ending.CLOSED;
      } else if (!writer.isEmpty()) {
        writer.write(totals, ring.dropped(), Ending.OPEN);
      }
      written = totals;
      stalls = added == 0 && due > 0 ? stalls + 1 : 0;
      if (stalls == PATIENCE) {
        ring.skip();
        stalls = 0;
      }
      pause();
    }
  }

  private void pause() {
    // Nobody may stop this thread but close, and the flag would keep it from parking.
    Thread.interrupted();
    LockSupport.parkNanos(PAUSE_NANOS);
    // Keeps the latest time fresh for the events that cannot read it.
    var unused = now();
  }

  /** Ends the recording, and waits a few seconds at most for the rest of it to be written. */
  @Override
  public void close() {
    source.detach(this);
    if (atClose == null) {
      atClose = source.totals();
    }
    LockSupport.unpark(thread);
    boolean interrupted = Thread.interrupted();
    try {
      thread.join(CLOSE_MILLIS);
    } catch (InterruptedException meanwhile) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
