package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.record.Event;
import io.spillcache.internal.record.RecordingReader;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import java.io.IOException;
import java.io.InputStream;

/** The requests that a running cache recorded. */
final class RecordingDecoder implements Decoder {
  private final RecordingReader reader;
  private final Notes notes;
  private final Event event = new Event();
  private long events;

  /**
   * When each group, and at 0 the whole cache, was last cleared. Its keys are new ones after that.
   */
  private final Int2IntOpenHashMap clearedAt = new Int2IntOpenHashMap();

  private int clears;

  RecordingDecoder(InputStream in, Notes notes) throws IOException {
    reader = new RecordingReader(in);
    this.notes = notes;
  }

  @Override
  public int next(Request request) throws IOException {
    if (!reader.next(event)) {
      judge();
      return -1;
    }
    events++;
    int group = (int) event.id & Event.GROUP_MASK;
    // Only the low bits change, since sampling goes by the high ones.
    request.id =
        event.id
            ^ (clears == 0
                ? 0
                : Math.max(clearedAt.get(0), clearedAt.get(group)) * 0x9E3779B1L & 0xffff_ffffL);
    request.keySize = Math.max(Request.MIN_KEY_SIZE, event.keySize);
    request.time = event.time;
    request.size = event.size;
    request.ttl = event.ttl;
    request.op = Op.READ;
    request.outcome = Request.Outcome.UNTOLD;
    switch (event.kind) {
      case RAM_HIT, FLASH_HIT -> {
        request.outcome =
            event.kind == Event.Kind.RAM_HIT ? Request.Outcome.RAM_HIT : Request.Outcome.FLASH_HIT;
        request.size = event.size == 0 && group != 0 ? Request.UNKNOWN : event.size;
        request.ttl = Request.UNKNOWN;
      }
      case MISS -> request.outcome = Request.Outcome.MISS;
      case WRITE -> request.op = Op.WRITE;
      case EXPIRY -> request.op = Op.EXPIRE;
      case REMOVE -> request.op = Op.DELETE;
      case CLEAR -> {
        clearedAt.put(group, ++clears);
        return 0;
      }
    }
    return 1;
  }

  private void judge() {
    if (reader.dropped() > 0) {
      notes.warn(
          "dropped",
          String.format(
              "The recorder dropped %s of %s (%s), because they came faster than it could write."
                  + " Record a smaller share of the keys, or to a faster disk.",
              Text.count(reader.dropped()),
              Text.count(events + reader.dropped(), "request"),
              Text.percent(1 - keptShare())));
    }
    switch (reader.ending()) {
      case OPEN ->
          notes.warn(
              "open",
              "The recording was not closed: the cache is still running, was killed or could not write. It is read up to its last whole block.");
      case FULL ->
          notes.warn(
              "full",
              "The recording stopped at its size limit, and has nothing of the time after that.");
      case DAMAGED ->
          notes.warn(
              "damaged",
              "The recording is damaged after "
                  + Text.count(events, "request")
                  + ", and is read up to there.");
      case CLOSED -> {}
    }
  }

  private double keptShare() {
    return reader.dropped() == 0 ? 1 : Text.ratio(events, events + reader.dropped());
  }

  /** A dropped request cannot miss, so it must not count as a read either. */
  @Override
  public Recorded recorded() {
    return new Recorded(reader.subject(), reader.totals().times(keptShare()));
  }

  @Override
  public String position() {
    return "request " + (events + 1);
  }

  @Override
  public String description() {
    return "recording of " + Text.number(100 * reader.subject().keyShare()) + "% of the keys";
  }
}
