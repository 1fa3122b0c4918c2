package io.spillcache.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import net.openhft.chronicle.bytes.BytesIn;
import net.openhft.chronicle.bytes.BytesMarshallable;
import net.openhft.chronicle.bytes.BytesOut;
import org.junit.jupiter.api.Test;

public class CodecsTest {
  private static <T> void assertRoundTrip(Codec<T> codec, T value, String hex) throws IOException {
    assertThat(codec.encode(value)).asHexString().isEqualTo(hex);
    assertThat(codec.decode(HexFormat.of().parseHex(hex))).isEqualTo(value);
  }

  @Test
  void storedFormsAreFixed() throws IOException {
    assertRoundTrip(Codecs.strings(), "", "");
    assertRoundTrip(Codecs.strings(), "a\ud83d\ude00\ufffd", "61F09F9880EFBFBD");
    assertRoundTrip(Codecs.byteArrays(), new byte[] {0, -1}, "00FF");
    assertRoundTrip(Codecs.integers(), -2, "FFFFFFFE");
    assertRoundTrip(Codecs.longs(), 1L << 32, "0000000100000000");
    assertRoundTrip(Codecs.doubles(), -0.0, "8000000000000000");
  }

  @Test
  void equalDoublesAreOneKey() throws IOException {
    assertThat(Codecs.doubles().encode(Double.longBitsToDouble(0x7FF8000000000001L)))
        .isEqualTo(Codecs.doubles().encode(Double.NaN));
  }

  @Test
  void whatWouldNotComeBackIsRefused() {
    assertThatIllegalArgumentException().isThrownBy(() -> Codecs.strings().encode("a\ud83d"));
    assertThatIOException().isThrownBy(() -> Codecs.strings().decode(new byte[] {(byte) 0xC3}));
    assertThatIOException().isThrownBy(() -> Codecs.integers().decode(new byte[8]));
    assertThatIOException().isThrownBy(() -> Codecs.longs().decode(new byte[4]));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Codecs.marshallable(Line::new).encode(new NotedLine()))
        .withMessageContaining("NotedLine");
  }

  public static class Line implements BytesMarshallable {
    private String product;
    private int count;
  }

  private static final class NotedLine extends Line {
    String note = "gift";
  }

  private static final class Order implements BytesMarshallable {
    private long id;
    private byte[] signature;
    private final List<Line> lines = new ArrayList<>();
  }

  @Test
  void marshalsPrivateAndNestedFieldsWithoutJvmFlags() throws IOException {
    Line line = new Line();
    line.product = "t\u00e9 \u2603";
    line.count = 3;
    Order order = new Order();
    order.id = 7;
    order.signature = new byte[200_000];
    new Random(1).nextBytes(order.signature);
    order.lines.add(line);

    Codec<Order> codec = Codecs.marshallable(Order::new);
    Order copy = codec.decode(codec.encode(order));

    assertThat(copy.id).isEqualTo(7);
    assertThat(copy.signature).isEqualTo(order.signature);
    assertThat(copy.lines).hasSize(1);
    assertThat(copy.lines.get(0).product).isEqualTo(line.product);
    assertThat(copy.lines.get(0).count).isEqualTo(3);
  }

  /** Chronicle has no marshaller for this field, so the class needs its own methods. */
  private static class Flags implements BytesMarshallable {
    final boolean[] bits = new boolean[1];
  }

  private static final class WrittenFlags extends Flags {
    @Override
    public void readMarshallable(BytesIn<?> in) {
      bits[0] = in.readBoolean();
    }

    @Override
    public void writeMarshallable(BytesOut<?> out) {
      out.writeBoolean(bits[0]);
    }
  }

  @Test
  void aClassWithItsOwnMethodsMayHaveAnyFields() throws IOException {
    WrittenFlags flags = new WrittenFlags();
    flags.bits[0] = true;
    Codec<WrittenFlags> codec = Codecs.marshallable(WrittenFlags::new);
    assertThat(codec.decode(codec.encode(flags)).bits).containsExactly(true);
    assertThatIllegalArgumentException().isThrownBy(() -> Codecs.marshallable(Flags::new));
  }

  @Test
  void aClassThatGainedOrLostAFieldDoesNotDecode() throws IOException {
    Codec<Line> before = Codecs.marshallable(Line::new);
    Codec<NotedLine> after = Codecs.marshallable(NotedLine::new);
    byte[] old = before.encode(new Line());
    byte[] current = after.encode(new NotedLine());

    assertThat(after.decode(current).note).isEqualTo("gift");
    assertThatException().isThrownBy(() -> after.decode(old));
    assertThatIOException().isThrownBy(() -> before.decode(current));
  }
}
