package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Replays the CloudPhysics trace (CC BY 4.0, by way of libCacheSim) with flash that holds all of
 * it, so that next to nothing misses but a key's first read. It needs io_uring, 5 GiB of disk, and
 * {@code -Dtraces=DIR}: the absolute path of a directory with the two files named below.
 */
@EnabledIfSystemProperty(named = "traces", matches = ".+", disabledReason = "Needs -Dtraces=DIR")
@Timeout(value = 600, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CloudPhysicsTest {
  private static final long REQUESTS = 113_872;

  @TempDir Path scratch;

  @ParameterizedTest(name = "{0}")
  @CsvSource({"file, io_uring", "rocksdb, rocksdb"})
  void eachObjectMissesOnceAndIsWrittenOnce(String backend, String ioPath) {
    JsonObject result = replay("cloudphysics.oracleGeneral.zst", backend, ioPath);

    assertThat(result.get("misses").getAsLong()).isBetween(48_974L, 49_000L);
    long objectBytes = result.get("bytesStored").getAsLong();
    assertThat(objectBytes).isBetween(2_020_000_000L, 2_040_000_000L);
    assertThat(result.get("nvmBytesWritten").getAsLong())
        .isBetween(objectBytes - (64 << 20), objectBytes * 11 / 10);
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({"file, io_uring", "rocksdb, rocksdb"})
  void withWritesOnlyBlocksNeverSeenMiss(String backend, String ioPath) {
    JsonObject result = replay("cloudphysics.csv.gz", backend, ioPath);

    assertThat(result.get("reads").getAsLong()).isEqualTo(46_974);
    assertThat(result.get("misses").getAsLong()).isBetween(17_464L, 17_490L);
  }

  private JsonObject replay(String file, String backend, String ioPath) {
    Path trace = Path.of(System.getProperty("traces"), file);
    assertThat(trace).isRegularFile();
    String line = "replay --ram 64MiB --nvm 4GiB --json --backend " + backend;
    JsonObject result = Cli.run("", line, "--dir", scratch, trace).json();
    assertThat(result.get("requests").getAsLong()).isEqualTo(REQUESTS);
    assertThat(result.get("wrongValues").getAsLong()).isZero();
    assertThat(result.get("ioPath").getAsString()).isEqualTo(ioPath);
    assertThat(scratch).isEmptyDirectory();
    return result;
  }
}
