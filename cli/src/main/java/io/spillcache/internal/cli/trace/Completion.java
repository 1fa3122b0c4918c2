package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import it.unimi.dsi.fastutil.longs.Long2ObjectOpenHashMap;
import java.util.ArrayDeque;

/**
 * Fills in what a row does not say from the key's other rows, looking a bounded way ahead.
 *
 * <ul>
 *   <li>An unknown size is the key's last known one, else its next, else {@code --value-size}.
 *   <li>A read with no time to live has that of the key's last write or expiry.
 *   <li>A write that directly follows its key's miss is the service filling its cache. The read
 *       takes its size, and the write becomes a {@link Op#FILL}: a larger cache would not need it.
 * </ul>
 */
final class Completion {
  private static final int LOOK_AHEAD = 1 << 16;

  private final Merge source;
  private final long valueSize;
  private final Notes notes;
  private final KeyMemory memory = new KeyMemory();
  private final ArrayDeque<Request> ahead = new ArrayDeque<>();
  private final ArrayDeque<Request> spare = new ArrayDeque<>();

  /** The misses in {@link #ahead} that are their key's latest request. */
  private final Long2ObjectOpenHashMap<Request> misses = new Long2ObjectOpenHashMap<>();

  private boolean ended;
  private long requests;
  private long assumed;

  Completion(Merge source, long valueSize, Notes notes) {
    this.source = source;
    this.valueSize = valueSize;
    this.notes = notes;
  }

  /** Fills {@code request} with the next, or returns false at the end. */
  boolean next(Request request) {
    while (!ended && (ahead.isEmpty() || (ahead.size() < LOOK_AHEAD && waits(ahead.getFirst())))) {
      readAhead();
    }
    Request first = ahead.poll();
    if (first == null) {
      tell();
      return false;
    }
    if (first.outcome == Request.Outcome.MISS) {
      misses.remove(first.id, first);
    }
    if (first.size == Request.UNKNOWN) {
      int slot = memory.find(first.id);
      first.size = slot < 0 ? valueSize : memory.size(slot);
      assumed += slot < 0 ? 1 : 0;
    }
    first.ttl = Math.max(0, first.ttl);
    request.copyFrom(first);
    spare.add(first);
    requests += request.op == Op.EXPIRE ? 0 : 1;
    return true;
  }

  private boolean waits(Request request) {
    return (request.size == Request.UNKNOWN && memory.find(request.id) < 0)
        || (request.outcome == Request.Outcome.MISS && misses.get(request.id) == request);
  }

  private void readAhead() {
    Request request = spare.isEmpty() ? new Request() : spare.removeLast();
    ended = !source.next(request);
    if (ended) {
      return;
    }
    ahead.add(request);
    if (request.op == Op.EXPIRE) {
      request.size = 0;
      int slot = memory.find(request.id);
      if (slot >= 0) {
        memory.put(request.id, memory.size(slot), request.ttl);
      }
      return;
    }
    Request miss = misses.isEmpty() ? null : misses.remove(request.id);
    if (request.op == Op.DELETE) {
      return;
    } else if (request.outcome == Request.Outcome.MISS) {
      misses.put(request.id, request);
    }
    int slot = memory.find(request.id);
    long knownTtl = slot < 0 ? Request.UNKNOWN : memory.ttl(slot);
    if (request.size == Request.UNKNOWN && slot >= 0) {
      request.size = memory.size(slot);
    }
    if (request.ttl == Request.UNKNOWN) {
      request.ttl = knownTtl;
    }
    // A read of no bytes found nothing, and tells nothing of the value.
    if (request.size > 0 || (request.size == 0 && request.op == Op.WRITE)) {
      memory.put(request.id, request.size, request.ttl);
    }
    // A value from before the trace has no known end, so its first write must count, to give it
    // one.
    boolean endless = slot >= 0 && knownTtl == Request.UNKNOWN && request.ttl > 0;
    if (miss != null && request.op == Op.WRITE && request.size > 0) {
      miss.size = request.size;
      miss.ttl = request.ttl;
      request.op = endless ? Op.WRITE : Op.FILL;
    }
  }

  private void tell() {
    if (assumed > 0) {
      notes.assume(
          "unknown sizes",
          String.format(
              "The trace gives no size for the values of %s of %s, so these are %s each. --value-size sets it.",
              Text.count(assumed), Text.count(requests, "request"), Sizes.format(valueSize)));
    }
  }
}
