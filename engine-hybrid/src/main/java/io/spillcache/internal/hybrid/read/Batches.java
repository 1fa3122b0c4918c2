package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.api.Keys;
import io.spillcache.internal.hybrid.section.Section;
import io.spillcache.internal.hybrid.section.Sections;
import io.spillcache.internal.hybrid.state.Counts;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Looks many keys up. One lookup in RAM waits for two cache misses in a row, and a batch need not:
 * it takes each step for all its keys before the next, so that their misses overlap.
 */
public final class Batches {
  private static final int STAGE = 32;
  private static final int READS_AT_ONCE = 128;

  /** How much of a value to load ahead where its size is not known. */
  private static final int LIKELY_VALUE_BYTES = 256;

  private static final class Scratch {
    final long[] hashes = new long[STAGE];
    final int[] places = new int[STAGE];

    /** Keeps the compiler from dropping the loads. */
    @SuppressWarnings("unused")
    int loaded;
  }

  private final Sections sections;
  private final RamReads ram;
  private final Fills fills;
  private final Counts counts;
  private final @Nullable Executor executor;

  /** Spaced out, by thread. A thread-local would keep this class's loader alive. */
  private final AtomicReferenceArray<@Nullable Scratch> scratches =
      new AtomicReferenceArray<>(64 * 16);

  public Batches(
      Sections sections, RamReads ram, Fills fills, Counts counts, @Nullable Executor executor) {
    this.sections = sections;
    this.ram = ram;
    this.fills = fills;
    this.counts = counts;
    this.executor = executor;
  }

  public int getAll(byte[][] keys, byte[][] into, int[] lengths) {
    Objects.requireNonNull(keys, "keys is null");
    Objects.requireNonNull(into, "into is null");
    Objects.requireNonNull(lengths, "lengths is null");
    if (into.length < keys.length || lengths.length < keys.length) {
      throw new IllegalArgumentException(
          "into has %d elements and lengths %d, but each must have one for each of the %d keys"
              .formatted(into.length, lengths.length, keys.length));
    }
    if (readRam(keys, into, lengths, true, null) > 0) {
      readFlash(keys, into, lengths, true);
    }
    int hits = 0;
    for (int i = 0; i < keys.length; i++) {
      hits += lengths[i] >= 0 ? 1 : 0;
    }
    return hits;
  }

  public List<byte @Nullable []> getAll(Collection<?> wanted) {
    byte[][] keys = Keys.bytesOf(wanted);
    byte[][] values = new byte[keys.length][];
    int[] lengths = new int[keys.length];
    if (readRam(keys, values, lengths, false, null) > 0) {
      readFlash(keys, values, lengths, false);
    }
    return Collections.unmodifiableList(Arrays.asList(values));
  }

  /** See {@link io.spillcache.internal.api.ObjectSupport#getRests}. */
  public byte[] @Nullable [] getRests(byte[][] keys, byte[][] starts) {
    byte[][] rests = new byte[keys.length][];
    int[] lengths = new int[keys.length];
    if (readRam(keys, rests, lengths, false, starts) > 0) {
      readFlash(keys, rests, lengths, false);
      for (int i = 0; i < keys.length; i++) {
        if (lengths[i] == RamReads.UNSURE) {
          rests[i] = Reads.split(rests[i], starts[i]);
        }
      }
    }
    return rests;
  }

  public CompletableFuture<List<byte @Nullable []>> getAllAsync(Collection<?> wanted) {
    byte[][] keys = Keys.bytesOf(wanted);
    byte[][] values = new byte[keys.length][];
    int[] lengths = new int[keys.length];
    int[] unsure = new int[readRam(keys, values, lengths, false, null)];
    for (int i = 0, found = 0; found < unsure.length; i++) {
      if (lengths[i] == RamReads.UNSURE) {
        keys[i] = keys[i].clone(); // The caller may reuse its arrays.
        unsure[found++] = i;
      }
    }
    return unsure.length == 0
        ? CompletableFuture.completedFuture(Collections.unmodifiableList(Arrays.asList(values)))
        : new AsyncBatch(sections, fills, keys, unsure, values).start(executor);
  }

  /**
   * Returns how many lengths it leaves {@link RamReads#UNSURE}.
   *
   * @param given whether the arrays for the values are there, or are to be made
   * @param starts where the first bytes go of the values that are made, if apart
   */
  private int readRam(
      byte[][] keys, byte[][] values, int[] lengths, boolean given, byte @Nullable [][] starts) {
    int slot = (int) Thread.currentThread().getId() % 64 * 16 & (scratches.length() - 1);
    Scratch scratch = scratches.getAndSet(slot, null);
    scratch = scratch != null ? scratch : new Scratch();
    int hits = 0;
    int misses = 0;
    ram.begin();
    try {
      for (int from = 0; from < keys.length; from += STAGE) {
        int count = Math.min(STAGE, keys.length - from);
        Objects.requireNonNull(given ? values[from] : values, "an array of into is null");
        loadAhead(keys, from, count, given ? values[from].length : LIKELY_VALUE_BYTES, scratch);
        for (int i = from; i < from + count; i++) {
          long hash = scratch.hashes[i - from];
          int length =
              given
                  ? copyInto(hash, keys[i], values[i])
                  : copyOut(
                      hash, keys[i], starts == null ? RamReads.NO_START : starts[i], values, i);
          lengths[i] = length;
          hits += length >= 0 ? 1 : 0;
          misses += length == RamReads.MISS ? 1 : 0;
        }
      }
    } finally {
      ram.end();
    }
    scratches.setRelease(slot, scratch);
    counts.lookedUp(keys, lengths, hits, misses);
    return keys.length - hits - misses;
  }

  /** No branch depends on a load here, so the processor runs on past each miss. */
  private void loadAhead(byte[][] keys, int from, int count, int valueBytes, Scratch scratch) {
    long[] hashes = scratch.hashes;
    int[] places = scratch.places;
    int loaded = 0;
    for (int i = 0; i < count; i++) {
      hashes[i] = sections.hash(keys[from + i]);
      places[i] = sections.of(hashes[i]).reader.homeBucket(hashes[i]);
    }
    for (int i = 0; i < count; i++) {
      loaded += sections.of(hashes[i]).reader.loadBucket(places[i]);
    }
    for (int i = 0; i < count; i++) {
      places[i] = sections.of(hashes[i]).reader.guessItem(places[i], hashes[i]);
    }
    for (int i = 0; i < count; i++) {
      loaded +=
          sections.of(hashes[i]).reader.loadItem(places[i], keys[from + i].length + valueBytes);
    }
    scratch.loaded = loaded;
  }

  private int copyInto(long hash, byte[] key, byte[] into) {
    return ram.copy(
        sections.of(hash), hash, key, Objects.requireNonNull(into, "an array of into is null"));
  }

  private int copyOut(long hash, byte[] key, byte[] start, byte[][] values, int index) {
    Section section = sections.of(hash);
    byte[] value = ram.copyRest(section, hash, key, start);
    if (value == null) {
      return ram.misses(section, hash, key) ? RamReads.MISS : RamReads.UNSURE;
    }
    values[index] = value;
    return value.length;
  }

  private void readFlash(byte[][] keys, byte[] @Nullable [] values, int[] lengths, boolean given) {
    int[] which = new int[Math.min(READS_AT_ONCE, keys.length)];
    for (int next = 0; next < keys.length; ) {
      int count = 0;
      for (; next < keys.length && count < which.length; next++) {
        if (lengths[next] == RamReads.UNSURE) {
          which[count++] = next;
        }
      }
      Lookup[] lookups = fills.startAll(keys, which, count);
      for (int i = 0; i < count; i++) {
        if (given) {
          lengths[which[i]] = lookups[i].awaitInto(Objects.requireNonNull(values[which[i]]));
        } else {
          values[which[i]] = lookups[i].awaitValue();
        }
      }
    }
  }
}
