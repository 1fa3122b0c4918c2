package io.spillcache.internal.chronicle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.BufferOverflowException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.ReadOnlyBufferException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import net.openhft.chronicle.bytes.Bytes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChronicleViewsTest {
  private static Bytes<?> view(ByteBuffer memory) {
    return ChronicleViews.of(memory, () -> true);
  }

  private static ByteBuffer allocate(boolean direct, int size) {
    return direct ? ByteBuffer.allocateDirect(size) : ByteBuffer.allocate(size);
  }

  private static void writeOneOfEach(Bytes<?> out) {
    out.writeByte((byte) -1).writeShort((short) 2).writeInt(3).writeLong(4).writeBoolean(true);
    out.writeFloat(5.5f).writeDouble(6.5).writeStopBit(-700).writeOrderedLong(8);
    out.writeUtf8("snow \u2603").write8bit("caf\u00e9").write8bit(Bytes.from("nested"));
    out.write(new byte[] {1, 2, 3})
        .write(Bytes.from("0123456789"))
        .writeSome(ByteBuffer.allocate(3));
    out.append(-12L).append(' ').append(0.001).append(' ').append(1200.0).append(" ").append(-0.0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void writesWhatChroniclesOwnBytesWrite(boolean direct) {
    Bytes<?> ours = view(allocate(direct, 200));
    Bytes<?> theirs = Bytes.allocateElasticOnHeap(200);
    writeOneOfEach(ours);
    writeOneOfEach(theirs);
    assertThat(ours.toByteArray()).isNotEmpty().isEqualTo(theirs.toByteArray());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void sharesItsMemoryAndReadsFromZeroToTheSize(boolean direct) {
    ByteBuffer memory = allocate(direct, 14);
    Bytes<?> writer = view(memory);
    Bytes<?> reader = view(memory.asReadOnlyBuffer());
    writer.writeLong(42).writeUtf8("hello");

    assertThat(memory.duplicate().order(ByteOrder.nativeOrder()).getLong()).isEqualTo(42);
    assertThat(reader.readRemaining()).isEqualTo(14);
    for (Bytes<?> in : List.of(reader, writer)) {
      assertThat(in.readLong()).isEqualTo(42);
      assertThat(in.readUtf8()).isEqualTo("hello");
      assertThatThrownBy(in::readByte).isInstanceOf(BufferUnderflowException.class);
      assertThatThrownBy(in::readUtf8).isInstanceOf(BufferUnderflowException.class);
    }
  }

  @Test
  void aNumberAsTextFitsAValueOfExactlyItsLength() {
    assertThat(view(allocate(true, 3)).append(123L).parseLong()).isEqualTo(123);
    assertThat(view(allocate(true, 3)).append(1.5).parseDouble()).isEqualTo(1.5);
  }

  @Test
  void namesEachKindOfRefusal() {
    AtomicBoolean open = new AtomicBoolean(true);
    ByteBuffer memory = ByteBuffer.allocateDirect(64).slice(16, 16);
    Bytes<?> bytes = ChronicleViews.of(memory, open::get);

    assertThatThrownBy(() -> bytes.readLong(9)).isInstanceOf(BufferUnderflowException.class);
    assertThatThrownBy(() -> bytes.writeLong(40, 1)).isInstanceOf(BufferOverflowException.class);
    assertThatThrownBy(() -> bytes.bytesForWrite().unchecked(true).writeLong(1L << 32, 1))
        .isInstanceOf(BufferOverflowException.class);
    assertThatThrownBy(() -> bytes.addressForRead(0))
        .isInstanceOf(UnsupportedOperationException.class);
    assertThatThrownBy(() -> view(memory.asReadOnlyBuffer()).writeLong(0, 1))
        .isInstanceOf(ReadOnlyBufferException.class);
    open.set(false);
    assertThatThrownBy(() -> bytes.readLong(0)).hasMessageContaining("closed");
    assertThatThrownBy(bytes::uncheckedReadUnsignedByte).hasMessageContaining("closed");
  }

  @Test
  void anEmptyValueHasNothingToReadOrWrite() {
    Bytes<?> empty = view(ByteBuffer.allocateDirect(0));
    assertThat(empty.toByteArray()).isEmpty();
    assertThatThrownBy(() -> empty.writeByte((byte) 1)).isInstanceOf(BufferOverflowException.class);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 3})
  void additionsAreAtomicAcrossViewsAtAnyAlignment(int offset) {
    ByteBuffer memory = ByteBuffer.allocateDirect(32);
    Runnable add =
        () -> {
          Bytes<?> bytes = view(memory);
          for (int i = 0; i < 20_000; i++) {
            bytes.addAndGetLong(offset, 1);
            bytes.addAndGetInt(offset + 8, 1);
          }
        };
    IntStream.range(0, 3)
        .mapToObj(i -> CompletableFuture.runAsync(add, task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(view(memory).readVolatileLong(offset)).isEqualTo(60_000);
    assertThat(view(memory).readVolatileInt(offset + 8)).isEqualTo(60_000);
  }
}
