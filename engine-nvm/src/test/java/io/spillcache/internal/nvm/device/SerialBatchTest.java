package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Blocks.BLOCK;
import static io.spillcache.internal.nvm.device.Blocks.buffer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.internal.nvm.device.Blocks.Outcome;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;

/** The batch of a device that has none of its own. */
class SerialBatchTest {
  private final List<Long> accepted = new ArrayList<>();

  private List<Outcome> readThree(IntConsumer beforeCall) {
    Device device =
        new Device() {
          private int calls;

          @Override
          public void read(long position, ByteBuffer into, Completion completion) {
            beforeCall.accept(++calls);
            accepted.add(position / BLOCK);
            completion.done(null);
          }

          @Override
          public void write(long position, ByteBuffer from, Completion completion) {
            throw new UnsupportedOperationException();
          }

          @Override
          public long span() {
            return Kind.BYTES;
          }

          @Override
          public void sync() {}

          @Override
          public String ioPath() {
            return "serial";
          }

          @Override
          public void close() {}
        };
    ByteBuffer[] into = {buffer(BLOCK), buffer(BLOCK), buffer(BLOCK)};
    return Blocks.readAllWaiting(device, new long[] {0, BLOCK, 2 * BLOCK}, into);
  }

  private static IntConsumer at(int call, Runnable fault) {
    return number -> {
      if (number == call) {
        fault.run();
      }
    };
  }

  private static void runOutOfMemory() {
    throw new OutOfMemoryError("injected");
  }

  @Test
  void anErrorAtTheFirstReadAcceptsNone() {
    assertThatThrownBy(() -> readThree(at(1, SerialBatchTest::runOutOfMemory)))
        .isInstanceOf(OutOfMemoryError.class);
    assertThat(accepted).isEmpty();
  }

  @Test
  void anErrorAtALaterReadIsTriedAgain() {
    readThree(at(2, SerialBatchTest::runOutOfMemory)).forEach(Outcome::succeeds);
    assertThat(accepted).containsExactly(0L, 1L, 2L);
  }

  @Test
  void aLaterReadThatIsRefusedFailsAlone() {
    List<Outcome> reads =
        readThree(
            at(
                2,
                () -> {
                  throw new IllegalArgumentException("injected");
                }));
    assertThat(reads.get(1).failure()).hasMessageContaining("did not accept");
    assertThat(accepted).containsExactly(0L, 2L);
  }
}
