package io.spillcache.internal.nvm.device;

import static io.spillcache.internal.nvm.device.Blocks.BLOCK;
import static io.spillcache.internal.nvm.device.Blocks.MIB;
import static io.spillcache.internal.nvm.device.Blocks.assertHolds;
import static io.spillcache.internal.nvm.device.Blocks.buffer;
import static io.spillcache.internal.nvm.device.Blocks.contents;
import static io.spillcache.internal.nvm.device.Blocks.fill;
import static io.spillcache.internal.nvm.device.Blocks.startRead;
import static io.spillcache.internal.nvm.device.Blocks.startWrite;
import static io.spillcache.internal.nvm.device.Blocks.threadsOf;
import static io.spillcache.internal.nvm.device.Blocks.write;
import static io.spillcache.internal.nvm.device.Kind.BYTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.spillcache.internal.core.Libc;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashSpec;
import io.spillcache.internal.nvm.device.Blocks.Outcome;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.rocksdb.Env;
import org.rocksdb.Options;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileManager;

/** What only the RocksDB device promises, at the smallest size that a cache may have. */
@Timeout(120)
class RocksDeviceTest {
  private static final long BOUND = BYTES * 115 / 100;

  @TempDir Path directory;
  private Device device;
  private RocksStore store;
  private long head;
  private long tail;
  private long peak;

  private void open(String compression, Consumer<Options> change) throws IOException {
    RocksLibrary.load();
    RocksSizes sizes = RocksSizes.of(BYTES, compression);
    Options options = RocksSettings.of(sizes, compression, false, Libc.available());
    change.accept(options);
    store = new RocksStore(directory, options);
    device = new RocksDevice(sizes, new RocksDirectory(directory), store, new Crew(Kind.NAME));
  }

  private Device reopen(boolean keep) throws IOException {
    close();
    device = Devices.rocksDb(directory, BYTES, "NONE", keep, true, Kind.NAME);
    return device;
  }

  @AfterEach
  void close() {
    if (device != null) {
      device.close();
    }
  }

  /** Writes as the log does, and looks at the directory after each piece. */
  private void churn(long bytes, int noise, int depth) {
    int piece = (int) (device.span() / 64);
    List<ByteBuffer> buffers = Stream.generate(() -> buffer(piece)).limit(depth).toList();
    Queue<Outcome> pending = new ArrayDeque<>();
    for (long end = head + bytes; head < end; head += piece) {
      if (pending.size() == depth) {
        pending.remove().succeeds();
      }
      while (head + piece - tail > device.capacity()) {
        tail += device.span() / 128;
        device.discardBefore(tail);
      }
      ByteBuffer from = fill(buffers.get((int) (head / piece % depth)), head, noise);
      pending.add(startWrite(device, head, from));
      peak = Math.max(peak, directoryBytes());
    }
    pending.forEach(Outcome::succeeds);
    peak = Math.max(peak, directoryBytes());
  }

  private long directoryBytes() {
    return Arrays.stream(directory.toFile().listFiles()).mapToLong(File::length).sum();
  }

  private void assertReads(long from, long to, int noise) {
    ByteBuffer into = buffer((int) (to - from));
    startRead(device, from, into).succeeds();
    assertThat(into.mismatch(fill(buffer(into.capacity()), from, noise))).isEqualTo(-1);
  }

  @Test
  void tenTimesTheChurnStaysInBoundsAndRewritesNothing() throws Exception {
    open("NONE", options -> {});
    churn(10 * BYTES, BLOCK, 12);
    assertThat(peak).isBetween(BYTES, BOUND);
    assertThat(head - tail).isEqualTo(BYTES);
    assertReads(tail, head, BLOCK);
    assertThat(store.database().getMapProperty("rocksdb.cfstats"))
        .containsEntry("compaction.L1.CompCount", "0.000000")
        .containsEntry("compaction.Sum.ReadGB", "0.000000");
  }

  @ParameterizedTest
  @ValueSource(strings = {"LZ4", "ZSTD"})
  void capacityFollowsTheCompressionThatIsAchieved(String compression) throws IOException {
    open(compression, options -> {});
    assertThat(device.span()).isEqualTo(4 * BYTES);
    assertThat(device.capacity()).isEqualTo(BYTES);
    churn(2 * BYTES, BLOCK / 2, 1);
    assertThat(head - tail).isBetween(BYTES * 16 / 10, 2 * BYTES);
    assertReads(tail, head, BLOCK / 2);

    long turn = head;
    churn(12 * MIB, BLOCK, 12);
    assertReads(tail, turn, BLOCK / 2);
    churn(6 * MIB, BLOCK, 12);
    assertThat(device.capacity()).isEqualTo(BYTES);
    assertReads(tail, head, BLOCK);
    assertThat(peak).isLessThanOrEqualTo(BOUND);
  }

  @Test
  void aLogThatIgnoresTheCapacityLosesItsOldestBlocksAndNotTheBound() throws IOException {
    open("NONE", options -> {});
    for (; head < BYTES + 5 * MIB; head += MIB) {
      write(device, head, MIB);
      assertThat(directoryBytes()).isLessThanOrEqualTo(BOUND);
    }
    assertReads(head - BYTES, head, BLOCK);
  }

  @Test
  void tablesLeaveNoCopyInThePageCache() throws IOException {
    open("NONE", options -> {});
    assumeTrue(store.cachesInVain() && !Files.getFileStore(directory).type().equals("tmpfs"));
    write(device, 0, 2 * MIB);
    RocksLedger.Table oldest =
        store.tables().stream().filter(table -> table.start() == 0).findAny().orElseThrow();
    try (FileChannel table = FileChannel.open(Path.of(directory.toString(), oldest.file()))) {
      assertThat(table.map(FileChannel.MapMode.READ_ONLY, 0, table.size()).isLoaded()).isFalse();
    }
  }

  @Test
  void aStallOnlyDelaysWrites() throws IOException, RocksDBException {
    open("NONE", options -> {});
    write(device, 0, BLOCK);
    store.database().pauseBackgroundWork();
    Outcome stalled = startWrite(device, BLOCK, contents(BLOCK, 2 * MIB));
    for (int i = 0; i < 100; i++) {
      assertHolds(device, 0, BLOCK);
    }
    assertThat(stalled.future).isNotDone();
    store.database().continueBackgroundWork();
    stalled.succeeds();
    assertHolds(device, 0, 2 * MIB + BLOCK);
  }

  @Test
  void aFullDiskFailsWritesAndLeavesReads() throws IOException, RocksDBException {
    RocksLibrary.load();
    try (SstFileManager disk = new SstFileManager(Env.getDefault())) {
      disk.setMaxAllowedSpaceUsage(BLOCK); // the first flush will overfill it
      open("NONE", options -> options.setSstFileManager(disk));
      write(device, 0, BLOCK);
      assertThat(startWrite(device, MIB, buffer(4 * MIB)).failure()).hasMessageContaining("space");
      assertThat(startWrite(device, 5 * MIB, buffer(BLOCK)).failure())
          .hasMessageContaining("space");
      assertHolds(device, 0, BLOCK);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"CURRENT", "MANIFEST", ".sst"})
  void aDamagedDatabaseIsNotKeptButCanBeDiscarded(String victim) throws IOException {
    assertThatIOException()
        .isThrownBy(() -> reopen(true))
        .withMessageContaining(directory.toString());
    write(reopen(false), 0, MIB);
    close();
    for (File file : directory.toFile().listFiles((in, name) -> name.contains(victim))) {
      Files.write(file.toPath(), new byte[(int) file.length()]);
    }
    List<String> foreign = List.of("SPILLCACHE", "notes.log", "mine.sst", "CURRENT.txt");
    for (String name : foreign) {
      Files.writeString(directory.resolve(name), name);
    }
    assertThatIOException().isThrownBy(() -> reopen(true));
    assertThat(threadsOf(Kind.NAME)).isEmpty();

    assertReadsZeros(reopen(false));
    assertThat(directoryBytes()).isLessThan(100_000);
    assertThat(foreign).allSatisfy(name -> assertThat(directory.resolve(name)).hasContent(name));
  }

  private static void assertReadsZeros(Device device) {
    ByteBuffer into = buffer(MIB);
    startRead(device, 0, into).succeeds();
    assertThat(into.mismatch(buffer(MIB))).isEqualTo(-1);
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void filesAreTheOwnersAlone() throws IOException {
    reopen(false);
    assertPrivate();
    write(device, 0, MIB);
    close();
    assertPrivate();
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void aVolumesRootThatIsNotOursGetsAPrivateDirectoryInside() throws IOException {
    Path lostAndFound = Files.createDirectory(directory.resolve("lost+found"));
    FlashSpec spec = new FlashSpec(true, List.of(directory), BYTES, "NONE");
    FlashHome.claim(spec, null, false).close();
    Path inner =
        RocksDirectory.privateIn(
                directory,
                path -> {
                  if (path.equals(directory)) {
                    throw new FileSystemException(path.toString(), null, "Operation not permitted");
                  }
                })
            .path();
    write(reopen(false), 0, MIB);
    // As Kubernetes does for an fsGroup, at each mount.
    Files.setPosixFilePermissions(inner, PosixFilePermissions.fromString("rwxrwx---"));
    assertHolds(reopen(true), 0, MIB);
    assertThat(inner.resolve("CURRENT")).exists();
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(inner)))
        .isEqualTo("rwx------");
    close();
    Devices.deleteRocksDb(directory);
    assertThat(directory.toFile().listFiles())
        .containsExactlyInAnyOrder(lostAndFound.toFile(), spec.labelFiles().get(0).toFile());
  }

  private void assertPrivate() throws IOException {
    assertThat(directory.resolve("CURRENT")).exists();
    for (File file : directory.toFile().listFiles()) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file.toPath())))
          .as(file.getName())
          .isEqualTo("rw-------");
    }
  }

  @Test
  void aKilledProcessLeavesItsWritesAndNoLibrary(@TempDir Path temporary) throws Exception {
    Path leftover = Files.createDirectory(temporary.resolve(RocksLibrary.PREFIX + "1"));
    Files.createFile(leftover.resolve("librocksdbjni-linux64.so"));
    ProcessBuilder command =
        Blocks.jvm(List.of("-Djava.io.tmpdir=" + temporary), Victim.class, directory.toString());
    command.environment().remove("ROCKSDB_SHAREDLIB_DIR");
    Process victim = command.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    try {
      assertThat(victim.inputReader().readLine()).isEqualTo("written");
    } finally {
      victim.destroyForcibly().waitFor();
    }
    assertHolds(reopen(true), 0, Victim.WRITTEN);
    if (!OS.WINDOWS.isCurrentOs()) {
      assertThat(temporary).isEmptyDirectory();
    }
  }

  static final class Victim {
    static final int WRITTEN = MIB + BLOCK;

    public static void main(String[] args) throws IOException {
      write(Devices.rocksDb(Path.of(args[0]), BYTES, "NONE", false, true, Kind.NAME), 0, WRITTEN);
      System.out.println("written");
      System.exit(System.in.read());
    }

    private Victim() {}
  }

  @Test
  void aPathThatRocksDbWouldGarbleIsRefused() throws IOException {
    assumeTrue("UTF-8".equals(System.getProperty("sun.jnu.encoding")));
    Path odd = Files.createDirectory(directory.resolve(Character.toString(0x1F600)));
    assertThatIOException()
        .isThrownBy(() -> Devices.rocksDb(odd, BYTES, "NONE", false, true, Kind.NAME))
        .withMessageContaining("U+FFFF");
    assertThat(directory.toFile().list()).hasSize(1);
  }

  @Test
  void badSettingsAreNamed() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Devices.rocksDbSpan(BYTES, "GZIP"))
        .withMessageContaining("GZIP");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Devices.rocksDbSpan(Long.MAX_VALUE, "LZ4"))
        .withMessageContaining(String.valueOf(Long.MAX_VALUE));
    assertThat(Devices.rocksDbSpan(BYTES + 12345, "NONE")).isEqualTo(BYTES);
  }
}
