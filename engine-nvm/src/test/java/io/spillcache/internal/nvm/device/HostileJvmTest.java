package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Blocks.BLOCK;
import static io.spillcache.internal.nvm.device.Blocks.MIB;
import static io.spillcache.internal.nvm.device.Blocks.assertBatchHolds;
import static io.spillcache.internal.nvm.device.Blocks.assertHolds;
import static io.spillcache.internal.nvm.device.Blocks.buffer;
import static io.spillcache.internal.nvm.device.Blocks.contents;
import static io.spillcache.internal.nvm.device.Blocks.threadsOf;
import static io.spillcache.internal.nvm.device.Blocks.write;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jna.Native;
import io.spillcache.internal.core.Libc;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.opentest4j.TestAbortedException;
import org.rocksdb.RocksDB;

/** Devices in a JVM that lacks heap, threads or carriers, or that unloads them. */
@Timeout(180)
class HostileJvmTest {
  private static final int READS = 32;

  @TempDir Path directory;

  private void assertPasses(Class<?> main, String... flags) throws Exception {
    Path output = directory.resolve("output");
    Process child =
        Blocks.jvm(List.of(flags), main, directory.toString())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      assertThat(child.waitFor()).as(Files.readString(output, UTF_8)).isZero();
    } finally {
      child.destroyForcibly();
    }
  }

  /** One device of each I/O path that this machine allows, with {@link #READS} blocks written. */
  private static List<Device> openAll(String directory) throws IOException {
    List<Device> devices = new ArrayList<>();
    for (Kind kind : List.of(Kind.IO_URING, Kind.LINUX_AIO, Kind.JDK_BUFFERED, Kind.ROCKSDB_LZ4)) {
      try {
        Device device = kind.open(Files.createDirectory(Path.of(directory, kind.name())));
        write(device, 0, READS * BLOCK);
        devices.add(device);
      } catch (TestAbortedException refused) {
        System.out.println("skipped " + kind);
      }
    }
    return devices;
  }

  @ParameterizedTest
  @EnumSource(names = {"IO_URING", "JDK_BUFFERED", "ROCKSDB_NONE"})
  void anOpenDeviceServesAndClosesWithoutNewThreads(Kind kind) throws IOException {
    AtomicBoolean exhausted = new AtomicBoolean();
    ThreadFactory threads =
        body ->
            new Thread(body) {
              @Override
              public synchronized void start() {
                if (exhausted.get()) {
                  throw new OutOfMemoryError("unable to create native thread");
                }
                super.start();
              }
            };
    Device device = kind.open(directory, () -> new Crew(Kind.NAME, threads, Duration.ofMinutes(1)));
    exhausted.set(true);
    try (Logged logged = Logged.quietly()) {
      write(device, 0, MIB);
      assertBatchHolds(device, 200);
      device.sync();
      device.close();
    }
    assertThat(threadsOf(Kind.NAME)).isEmpty();
  }

  @Test
  void aFullHeapLosesNoTransferAndNoThread() throws Exception {
    assertPasses(FullHeap.class, "-Xmx10m", "-XX:+UseSerialGC");
  }

  /** Fills the heap while the devices' threads are held, and lets them go on with it full. */
  static final class FullHeap {
    private static final AtomicInteger held = new AtomicInteger();
    private static final AtomicInteger answered = new AtomicInteger();
    private static final AtomicInteger failed = new AtomicInteger();
    private static volatile boolean full;
    private static Object[] hog;

    private static void answer(IOException failure) {
      held.incrementAndGet();
      while (!full) {
        LockSupport.parkNanos(1_000_000);
      }
      if (failure != null) {
        failed.incrementAndGet();
      }
      answered.incrementAndGet();
    }

    public static void main(String[] args) throws IOException {
      List<Device> devices = openAll(args[0]);
      Device.Completion completion = FullHeap::answer;
      ByteBuffer from = contents(MIB, MIB / 2);
      ByteBuffer into = buffer(BLOCK);
      int accepted = 0;
      for (Device device : devices) {
        for (int i = 0; i < READS; i++, accepted++) {
          device.read(0, into, completion);
        }
        for (int at = 0; at < from.capacity(); at += MIB / 8, accepted++) {
          device.write(MIB + at, from.slice(at, MIB / 8), completion);
        }
      }
      while (held.get() < devices.size()) {
        LockSupport.parkNanos(1_000_000);
      }
      fillHeap();
      full = true;
      for (int i = 0; i < 3 * devices.size(); i++) {
        try {
          devices.get(i / 3).readWaiting(0, into, completion);
          accepted++;
        } catch (OutOfMemoryError notAccepted) {
          fillHeap();
        }
      }
      hog = null;
      while (answered.get() < accepted) {
        LockSupport.parkNanos(1_000_000);
      }
      for (Device device : devices) {
        assertHolds(device, MIB, from.capacity());
        device.close();
      }
      assertThat(answered).hasValue(accepted);
      assertThat(failed).hasValue(0);
      assertThat(threadsOf(Kind.NAME)).isEmpty();
    }

    private static void fillHeap() {
      for (int size = 1 << 12; size > 0; ) {
        try {
          Object[] more = new Object[size];
          more[0] = hog;
          hog = more;
        } catch (OutOfMemoryError tooLarge) {
          size /= 64;
        }
      }
    }

    private FullHeap() {}
  }

  @Test
  @EnabledForJreRange(min = JRE.JAVA_21)
  void virtualThreadsOnOneCarrierMayStartTransfersUnderASpinLock() throws Exception {
    assertPasses(
        OneCarrier.class,
        "-Djdk.virtualThreadScheduler.parallelism=1",
        "-Djdk.virtualThreadScheduler.maxPoolSize=1");
  }

  /** A holder of the lock that lost the carrier would never get it back. */
  static final class OneCarrier {
    public static void main(String[] args) throws Exception {
      ExecutorService virtual =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      AtomicBoolean lock = new AtomicBoolean();
      for (Device device : openAll(args[0])) {
        Callable<Void> task =
            () -> {
              ByteBuffer into = buffer(BLOCK);
              for (int i = 0; i < 10; i++) {
                Blocks.Outcome read = new Blocks.Outcome();
                while (lock.getAndSet(true)) {
                  Thread.onSpinWait();
                }
                device.read(0, into, read);
                lock.set(false);
                read.succeeds();
              }
              device.sync();
              return null;
            };
        for (Future<Void> each : virtual.invokeAll(Collections.nCopies(200, task))) {
          each.get();
        }
        virtual.submit(device::close).get();
      }
      assertThat(threadsOf(Kind.NAME)).isEmpty();
    }

    private OneCarrier() {}
  }

  @Test
  void closedDevicesLetTheirClassLoaderGo() throws Exception {
    assertPasses(Redeploy.class, "-Xmx64m", "-XX:+UseSerialGC");
  }

  /** Twice, since the second deployment meets whatever unloading the first has left. */
  static final class Redeploy {
    public static void main(String[] args) throws Exception {
      for (int round = 0; round < 2; round++) {
        WeakReference<ClassLoader> loader = deploy(Files.createTempDirectory(Path.of(args[0]), ""));
        // Less than the 30 s after which JNA's thread ends by itself.
        long deadline = System.nanoTime() + Duration.ofSeconds(20).toNanos();
        while (!loader.refersTo(null)) {
          assertThat(deadline - System.nanoTime()).as("time to collect the loader").isPositive();
          System.gc();
        }
      }
    }

    private static WeakReference<ClassLoader> deploy(Path directory) throws Exception {
      URL[] jars = {
        Blocks.home(Devices.class),
        Blocks.home(Libc.class),
        Blocks.home(Native.class),
        Blocks.home(RocksDB.class),
        Blocks.home(Application.class)
      };
      Blocks.setLength(directory.resolve("log"), MIB);
      try (URLClassLoader loader = new URLClassLoader(jars, ClassLoader.getPlatformClassLoader())) {
        ((Callable<?>)
                loader
                    .loadClass(Application.class.getName())
                    .getConstructor(Path.class)
                    .newInstance(directory))
            .call();
        return new WeakReference<>(loader);
      }
    }

    private Redeploy() {}
  }

  /** Runs on a thread that outlives it. */
  public record Application(Path directory) implements Callable<Void> {
    @Override
    public Void call() throws IOException {
      Path log = directory.resolve("log");
      for (Device device :
          List.of(
              Devices.file(log, 0, MIB, true, Kind.NAME),
              Devices.file(log, 0, MIB, false, Kind.NAME),
              Devices.rocksDb(directory, Kind.BYTES, "NONE", false, true, Kind.NAME))) {
        Answer written = new Answer();
        device.write(0, Transfer.probeBuffer(), written);
        written.await();
        Answer read = new Answer();
        device.readWaiting(0, Transfer.probeBuffer(), read);
        read.await();
        device.close();
      }
      return null;
    }
  }
}
