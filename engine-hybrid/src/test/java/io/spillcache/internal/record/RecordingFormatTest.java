package io.spillcache.internal.record;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.internal.core.CacheClock;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import org.junit.jupiter.api.Test;

class RecordingFormatTest {
  private static final Subject SUBJECT = new Subject(0.25, 1 << 20, 1 << 30, "0.5", 77, 9);

  private final List<Integer> blockEnds = new ArrayList<>();

  /** Three blocks of two events, of which the last closes the file. */
  private byte[] file() throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    RecordingWriter writer = new RecordingWriter(out, SUBJECT, 1 << 20);
    blockEnds.add(out.size());
    Event event = new Event();
    int count = 0;
    for (Event.Kind kind : EnumSet.complementOf(EnumSet.of(Event.Kind.EXPIRY))) {
      event.kind = kind;
      event.id = - ++count;
      event.time = count == 4 ? 0 : 1_700_000_000_000L + count;
      event.keySize = 300;
      event.size = 1 << 29;
      event.ttl = CacheClock.MAX_TIME;
      writer.add(event);
      if (count % 2 == 0) {
        writer.write(
            new Totals(10L * count, count, 1), count, count == 6 ? Ending.CLOSED : Ending.OPEN);
        blockEnds.add(out.size());
      }
    }
    return out.toByteArray();
  }

  private static List<String> events(RecordingReader reader) throws IOException {
    List<String> events = new ArrayList<>();
    for (Event e = new Event(); reader.next(e); ) {
      events.add(
          e.kind + " " + e.id + " " + e.time % 1000 + " " + e.keySize + " " + e.size + " " + e.ttl);
    }
    return events;
  }

  @Test
  void readsBackWhatWasWrittenWithTimeNeverGoingBack() throws IOException {
    RecordingReader reader = new RecordingReader(new ByteArrayInputStream(file()));
    assertThat(reader.subject()).isEqualTo(SUBJECT);
    assertThat(events(reader))
        .containsExactly(
            "RAM_HIT -1 1 300 536870912 0",
            "FLASH_HIT -2 2 300 536870912 0",
            "MISS -3 3 300 0 0",
            "WRITE -4 3 300 536870912 " + CacheClock.MAX_TIME,
            "REMOVE -5 5 300 0 0",
            "CLEAR -6 6 300 0 0");
    assertThat(reader.totals()).isEqualTo(new Totals(60, 6, 1));
    assertThat(reader.dropped()).isEqualTo(6);
    assertThat(reader.ending()).isEqualTo(Ending.CLOSED);
  }

  @Test
  void aFileCutAnywhereReadsUpToItsLastWholeBlock() throws IOException {
    byte[] file = file();
    for (int cut = 0; cut < file.length; cut++) {
      InputStream in = new ByteArrayInputStream(file, 0, cut);
      if (cut < blockEnds.get(0)) {
        assertThatThrownBy(() -> new RecordingReader(in)).isInstanceOf(IOException.class);
      } else {
        RecordingReader reader = new RecordingReader(in);
        int whole = blocksBefore(cut);
        assertThat(events(reader)).hasSize(2 * whole);
        assertThat(reader.totals().reads()).isEqualTo(20L * whole);
        assertThat(reader.ending()).isEqualTo(Ending.OPEN);
      }
    }
  }

  @Test
  void noEventComesFromADamagedBlock() throws IOException {
    byte[] file = file();
    for (int at = blockEnds.get(0); at < file.length; at++) {
      byte[] damaged = file.clone();
      damaged[at] ^= 1;
      RecordingReader reader = new RecordingReader(new ByteArrayInputStream(damaged));
      assertThat(events(reader)).hasSize(2 * blocksBefore(at));
      assertThat(reader.ending()).isIn(Ending.DAMAGED, Ending.OPEN);
    }
  }

  @Test
  void recordingsJoinedEndToEndAreRefused() throws IOException {
    byte[] file = file();
    RecordingReader reader =
        new RecordingReader(
            new ByteArrayInputStream(
                ByteBuffer.allocate(2 * file.length).put(file).put(file).array()));
    assertThatThrownBy(() -> events(reader)).hasMessageContaining("name each file by itself");
  }

  private int blocksBefore(int offset) {
    return (int) blockEnds.stream().filter(end -> end <= offset).count() - 1;
  }
}
