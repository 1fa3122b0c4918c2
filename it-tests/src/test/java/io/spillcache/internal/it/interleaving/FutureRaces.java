package io.spillcache.internal.it.interleaving;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.Pool;
import io.spillcache.ReadHandle;
import io.spillcache.internal.it.history.Values;
import io.spillcache.internal.nvm.device.Device;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A lookup's owner gives it up just as its read from flash ends. No pin may be left or lost. */
final class FutureRaces {
  private FutureRaces() {}

  /** A handle that waits for the device, which answers in {@link #first}. */
  abstract static class Pending extends Race {
    /** Larger than a write buffer, so that some of the record is on the device. */
    private static final int SIZE = 20_000;

    final ReadHandle handle;
    private final ByteBuffer written = ByteBuffer.allocate(SIZE);
    private Runnable transfer;

    Pending(Path flashFile) {
      start(CacheConfig.builder().nvm(NvmConfig.file(flashFile, 1 << 20)));
      Pool pool = cache.addPool("pool", 2 * SIZE);
      pool.put(KEY, Values.of(1, SIZE));
      pool.resize(1);
      pool.resize(2 * SIZE);
      transfer.run();
      handle = cache.find(KEY);
      require(!handle.isReady(), "the lookup did not wait");
    }

    @Override
    final void first() {
      transfer.run();
    }

    @Override
    public final Device device(Device opened) {
      opened.close();
      return new Device() {
        @Override
        public void read(long position, ByteBuffer into, Completion completion) {
          into.put(0, written, 0, into.capacity());
          transfer = () -> completion.done(null);
        }

        @Override
        public void write(long position, ByteBuffer from, Completion completion) {
          written.put(0, from, 0, from.capacity());
          transfer = () -> completion.done(null);
        }

        @Override
        public long span() {
          return opened.span();
        }

        @Override
        public void sync() {}

        @Override
        public String ioPath() {
          return "held";
        }

        @Override
        public void close() {}
      };
    }
  }

  static final class CloseAgainstFill extends Pending {
    CloseAgainstFill(Path flashFile) {
      super(flashFile);
    }

    @Override
    void second() {
      handle.close();
    }
  }

  static final class CancelAgainstCompletion extends Pending {
    private CompletableFuture<ReadHandle> future;

    CancelAgainstCompletion(Path flashFile) {
      super(flashFile);
    }

    @Override
    void second() {
      future = handle.toSemiFuture();
      future.cancel(false);
    }

    @Override
    void afterwards() {
      if (!future.isCancelled()) {
        try (ReadHandle delivered = future.getNow(null)) {
          require(idOf(delivered) == 1, "the future lost its item");
        }
      }
    }
  }

  /** One thread closes the handle that another is moving into a future. */
  static final class CloseAgainstMoveToFuture extends Race {
    private final ReadHandle handle;
    private @Nullable CompletableFuture<ReadHandle> future;

    CloseAgainstMoveToFuture() {
      start(CacheConfig.builder());
      cache.put(KEY, Values.of(1, Values.SMALLEST));
      handle = cache.find(KEY);
    }

    @Override
    void first() {
      handle.close();
    }

    @Override
    void second() {
      try {
        handle.retain().close();
        future = handle.toSemiFuture();
      } catch (IllegalStateException closedFirst) {
        future = null;
      }
    }

    @Override
    void afterwards() {
      cache.remove(KEY);
      if (future != null) {
        require(cache.stats().ramItemBytes() > 0, "the future's handle has no pin");
        future.join().close();
      }
      require(cache.stats().ramItemBytes() == 0, "a pin was left");
    }
  }
}
