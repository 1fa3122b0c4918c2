package io.spillcache.internal.nvm;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.internal.core.Memory;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RecordLayoutTest {
  private static final long REGION = 1 << 20;
  private static final long POSITION = 5 * REGION + 64;

  private final RecordLayout layout = new RecordLayout(77, REGION);
  private final Memory log = Memory.direct(4096);
  private int length;

  @BeforeEach
  void writeARecord() {
    ItemParts item = new ItemParts(Memory.direct(64));
    item.memory.putBytes(0, "keyvaluechild".getBytes(StandardCharsets.UTF_8));
    item.keyLength = 3;
    item.valueLength = 5;
    item.pool = 9;
    item.created = 1_700_000_000_123L;
    item.expiry = 1_700_000_060_123L;
    item.addChild(8, 5, null);
    item.addChild(0, 0, null);
    layout.write(
        new RecordLayout.Draft(item),
        POSITION,
        Memory.direct(64),
        (from, offset, bytes) -> {
          log.copyFrom(length, from, offset, bytes);
          length += bytes;
        });
  }

  @Test
  void readsBackEveryPart() {
    ItemParts item = layout.read(log, 0, length, POSITION);

    assertThat(item.key()).asString().isEqualTo("key");
    assertThat(item.value()).asString().isEqualTo("value");
    assertThat(List.of(item.pool, item.created, item.expiry))
        .containsExactly(9, 1_700_000_000_123L, 1_700_000_060_123L);
    assertThat(log.getBytes(item.childOffset(0), item.childLength(0)))
        .asString()
        .isEqualTo("child");
    assertThat(item.childLength(1)).isZero();
    assertThat(RecordLayout.bytes(item)).isEqualTo(length);
  }

  @Test
  void refusesARecordOfAnotherLapPlaceOrLogOrCutShort() {
    assertThat(layout.read(log, 0, length, POSITION + 128 * REGION)).isNull();
    assertThat(layout.read(log, 0, length, POSITION + 4096)).isNull();
    assertThat(new RecordLayout(78, REGION).read(log, 0, length, POSITION)).isNull();
    assertThat(layout.read(log, 0, length - 1, POSITION)).isNull();
  }

  @Test
  void refusesEveryFlippedBit() {
    for (int bit = 0; bit < 8 * length; bit++) {
      byte sound = log.getByte(bit / 8);
      log.putByte(bit / 8, sound ^ (1 << (bit % 8)));
      assertThat(layout.read(log, 0, log.size(), POSITION)).as("bit " + bit).isNull();
      log.putByte(bit / 8, sound);
    }
  }
}
