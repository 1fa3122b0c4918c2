package io.spillcache.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import org.junit.jupiter.api.Test;

class CompressedCodecTest {
  private static final Codec<byte[]> CODEC = Codecs.compressed(Codecs.byteArrays());

  private static byte[] json(int orders) {
    Random random = new Random(1);
    StringJoiner json = new StringJoiner(",", "[", "]");
    for (int i = 0; i < orders; i++) {
      json.add(
          "{\"id\":%d,\"customer\":\"user%d@example.com\",\"status\":\"%s\",\"total\":%d,\"gift\":%b}"
              .formatted(
                  random.nextInt(1_000_000),
                  random.nextInt(10_000),
                  random.nextBoolean() ? "paid" : "shipped",
                  random.nextInt(500),
                  random.nextBoolean()));
    }
    return json.toString().getBytes(StandardCharsets.UTF_8);
  }

  @Test
  void aKilobyteOfJsonTakesAThirdOfTheRoom() throws IOException {
    byte[] json = json(12);
    byte[] stored = CODEC.encode(json);
    assertThat(stored.length).isLessThan(json.length / 3);
    assertThat(CODEC.decode(stored)).isEqualTo(json);
  }

  @Test
  void everyValueComesBackAndGrowsByAByteAtMost() throws IOException {
    Random random = new Random(1);
    for (int length = 0; length < 1 << 18; length += 1 + length / 8) {
      byte[] noise = new byte[length];
      random.nextBytes(noise);
      for (byte[] value : List.of(noise, new byte[length])) {
        byte[] stored = CODEC.encode(value);
        assertThat(stored.length).isLessThanOrEqualTo(length + 1);
        assertThat(CODEC.decode(stored)).isEqualTo(value);
      }
    }
  }

  @Test
  void damageIsNeverAnotherValue() throws IOException {
    byte[] json = json(3);
    byte[] whole = CODEC.encode(json);
    for (int at = 0; at < whole.length; at++) {
      byte[] cut = Arrays.copyOf(whole, at);
      assertThatIOException().isThrownBy(() -> CODEC.decode(cut));
      byte[] damaged = whole.clone();
      damaged[at] ^= (byte) 0xFF;
      assertThatIOException().isThrownBy(() -> CODEC.decode(damaged));
    }
    assertThatIOException().isThrownBy(() -> CODEC.decode(Arrays.copyOf(whole, whole.length + 1)));
    assertThatIOException()
        .as("stored before compression was on")
        .isThrownBy(() -> CODEC.decode(json));
  }

  @Test
  void theStoredFormIsFixed() throws IOException {
    assertThat(CODEC.encode(new byte[] {1})).asHexString().isEqualTo("F801");
    assertThat(CODEC.decode(HexFormat.of().parseHex("F9789C6360200E000000280001")))
        .isEqualTo(new byte[40]);
  }
}
