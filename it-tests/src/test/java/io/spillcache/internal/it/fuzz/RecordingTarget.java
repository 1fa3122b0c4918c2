package io.spillcache.internal.it.fuzz;

import io.spillcache.internal.cli.trace.Format;
import io.spillcache.internal.record.Ending;
import io.spillcache.internal.record.Event;
import io.spillcache.internal.record.RecordingWriter;
import io.spillcache.internal.record.Subject;
import io.spillcache.internal.record.Totals;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/** The reader of recordings, with each block's checksum made right so that damage gets past it. */
final class RecordingTarget implements FuzzTarget {
  private static final int FIRST_BLOCK = 16;
  private static final int FRAME_BYTES = 8;

  @Override
  public List<byte[]> seeds() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    RecordingWriter writer =
        new RecordingWriter(file, new Subject(1, 1 << 20, 0, "all", 0, 3), 1 << 20);
    Event event = new Event();
    for (Ending ending : List.of(Ending.OPEN, Ending.CLOSED)) {
      for (Event.Kind kind : Event.Kind.values()) {
        event.kind = kind;
        event.time += 300;
        event.keySize = 9;
        event.size = 200;
        event.ttl = 5000;
        writer.add(event);
      }
      writer.write(new Totals(6, 4, 2), 1, ending);
    }
    return List.of(file.toByteArray());
  }

  @Override
  public boolean run(byte[] input) {
    ByteBuffer file = ByteBuffer.wrap(input.clone());
    for (int at = FIRST_BLOCK; at + FRAME_BYTES <= input.length; ) {
      int start = at + FRAME_BYTES;
      int length = file.getInt(at);
      if (length < 0 || length > input.length - start) {
        break;
      }
      file.putInt(at + Integer.BYTES, FuzzTarget.checksum(input, start, start + length));
      at = start + length;
    }
    return TraceTarget.reads(List.of(file.array()), Format.RECORDING);
  }
}
