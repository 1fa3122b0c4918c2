package io.spillcache.internal.bench.flash;

import io.spillcache.internal.bench.work.Proc;
import io.spillcache.internal.bench.work.Threads;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.nvm.device.Devices;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The least that an async flash hit could be: read a block, checksum and copy a value, and go on
 * with another thread, since a user's continuation may block. It has no index and no RAM tier.
 */
final class BareReads {
  private final Device device;
  private final long blocks;
  private final long deadline;
  private final ExecutorService worker = Executors.newSingleThreadExecutor();
  private final LongAdder reads = new LongAdder();

  private BareReads(Device device, long deadline) {
    this.device = device;
    this.deadline = deadline;
    blocks = device.span() / Device.BLOCK;
  }

  /** Reads at random from the first {@code bytes} of a file, for that long. */
  static Map<String, Double> measure(Path file, long bytes, long nanos) {
    Device device;
    try {
      device = Devices.file(file, 0, bytes & -Device.BLOCK, true, "bare");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    long used = Proc.processorMillis();
    long start = System.nanoTime();
    BareReads bare = new BareReads(device, start + nanos);
    try {
      Stream.generate(() -> bare.new Chain().start())
          .limit(Reads.IN_FLIGHT)
          .toList()
          .forEach(CompletableFuture::join);
      return Map.of(
          "fromDevice", bare.reads.sum() / Threads.secondsSince(start) / 1e3,
          "processorMicros", (Proc.processorMillis() - used) * 1e3 / bare.reads.sum());
    } finally {
      bare.worker.shutdown();
      device.close();
    }
  }

  /** One read in flight: each answer sends the next. */
  private final class Chain implements Device.Completion {
    private final ByteBuffer block =
        ByteBuffer.allocateDirect(2 * Device.BLOCK - 1).alignedSlice(Device.BLOCK);
    private final CRC32C checksum = new CRC32C();
    private final byte[] value = new byte[FlashDriver.VALUE_SIZE];
    private final CompletableFuture<Void> ended = new CompletableFuture<>();

    CompletableFuture<Void> start() {
      next();
      return ended;
    }

    private void next() {
      if (System.nanoTime() - deadline < 0) {
        device.read(ThreadLocalRandom.current().nextLong(blocks) * Device.BLOCK, block, this);
      } else {
        ended.complete(null);
      }
    }

    @Override
    public void done(@Nullable IOException failure) {
      if (failure != null) {
        ended.completeExceptionally(failure);
        return;
      }
      block.get(0, value);
      checksum.update(value);
      reads.increment();
      worker.execute(this::next);
    }
  }
}
