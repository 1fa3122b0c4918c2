package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplayCommandTest {
  @TempDir Path scratch;

  @Test
  void followsTheRulesOfATrace() {
    String trace =
        """
        time,key,op,size,ttl
        0,a,get,0,0
        0,a,get,10,0
        0,a,get,999,0
        1,a,set,20,5
        5,a,get,0,0
        6,a,get,0,0
        6,b,set,0,0
        6,b,get,0,0
        6,b,delete,0,0
        6,b,get,0,0
        7,c,set,1,0
        7,c,set,99999999,0
        7,c,get,99999999,0
        """;
    JsonObject replayed = Cli.run(trace, "replay - --ram 1MiB --nvm 0 --json").json();
    assertThat(
            counts(replayed, "requests", "reads", "ramHits", "misses", "tooLarge", "wrongValues"))
        .containsExactly(13, 8, 3, 5, 2, 0);

    JsonObject sized = Cli.run(trace, "size - --ram 1MiB --nvm 0 --json").json();
    assertThat(
            counts(
                sized.getAsJsonArray("points").get(0).getAsJsonObject(),
                "ramHits",
                "misses",
                "tooLarge"))
        .containsExactly(3, 5, 2);
  }

  @Test
  void aMovedExpiryHoldsAndIsNoRequest() {
    String monitor =
        """
        100.0 [0 lua] "SET" "a" "v" "EX" "5"
        100.0 [0 lua] "SET" "b" "v"
        100.0 [0 lua] "SET" "c" "v" "EX" "5"
        101.0 [0 lua] "EXPIRE" "a" "60"
        101.0 [0 lua] "PEXPIREAT" "b" "103000"
        110.0 [0 lua] "EXPIRE" "c" "60"
        110.0 [0 lua] "MGET" "a" "a" "a" "b" "c"
        """;
    JsonObject replayed = Cli.run(monitor, "replay - --ram 1MiB --nvm 0 --json").json();
    assertThat(counts(replayed, "requests", "ramHits", "misses")).containsExactly(8, 3, 2);
    JsonObject sized = Cli.run(monitor, "size - --ram 1MiB --nvm 0 --json").json();
    assertThat(counts(sized.getAsJsonObject("trace"), "requests")).containsExactly(8);
    assertThat(sized.get("bestHitRatio").getAsDouble()).isEqualTo(0.6);
  }

  @Test
  void aKeyWhoseLengthVariesStaysOneKey() {
    String trace =
        "key,key_size,op,size\na,20,set,5\na,30,set,6\na,20,get,6\na,0,delete,0\na,20,get,0\n";
    JsonObject result = Cli.run(trace, "replay - --nvm 0 --json").json();
    assertThat(counts(result, "ramHits", "misses", "wrongValues")).containsExactly(1, 1, 0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--threads 3 --in-flight 16", "--backend rocksdb --in-flight 8"})
  void flashHoldsWhatRamCannot(String options) {
    JsonObject result =
        Cli.run(
                Cli.loop(1000, 3, 8000),
                "replay - --ram 2MiB --nvm 32MiB --json " + options,
                "--dir",
                scratch)
            .json();
    assertThat(counts(result, "requests", "misses", "wrongValues")).containsExactly(3000, 1000, 0);
    assertThat(result.get("nvmHits").getAsLong()).isGreaterThan(1400);
    assertThat(result.get("nvmBytesWritten").getAsLong()).isBetween(6_000_000L, 8_800_000L);
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  void staysRightWhenThreadsWriteAndReadAtOnce() {
    String line =
        "replay --requests 20000 --keys 3000 --write-share 0.3 --ram 1MiB --nvm 4MiB --threads 4 --in-flight 32";
    assertThat(Cli.run("", line + " --admission reused", "--dir", scratch).text())
        .containsPattern("Wrong values +0\n")
        .containsPattern("4 MiB flash through (io_uring|linux-aio|jdk)")
        .containsPattern("Not spilled .*\\d \\(admission\\)")
        .containsPattern("Flash hits +[1-9]");
  }

  @Test
  void warnsOfMoreRamThanTheMachineHas() {
    StringWriter err = new StringWriter();
    ReplayCommand.warnOfMemory(8L << 30, 8L << 30, new PrintWriter(err));
    assertThat(err.toString()).isEmpty();
    ReplayCommand.warnOfMemory(64L << 30, 8L << 30, new PrintWriter(err));
    assertThat(err.toString()).contains("--ram is 64 GiB, but this machine has 8 GiB");
  }

  @Test
  void aWriteBudgetNeedsTimeToPass() {
    Cli run = Cli.run("a\nb\n", "replay - --nvm 0 --write-budget 1GiB");
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("--rate");
  }

  @Test
  void aBadLineLeavesNoFiles() {
    Cli run =
        Cli.run(
            Cli.loop(500, 1, 8000) + "oops\n", "replay - --ram 1MiB --nvm 8MiB", "--dir", scratch);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).contains("line 501");
    assertThat(scratch).isEmptyDirectory();
  }

  @Test
  void aSignalLeavesNoFiles(@TempDir Path logs) throws IOException, InterruptedException {
    Path log = logs.resolve("output");
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "replay",
                "-",
                "--ram=1MiB",
                "--nvm=8MiB",
                "--dir=" + scratch)
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      // This is more than every buffer on the way holds, so the replay is running once it is taken.
      child
          .getOutputStream()
          .write(("k".repeat(200) + "\n").repeat(5000).getBytes(StandardCharsets.UTF_8));
      child.getOutputStream().flush();
      assertThat(scratch).isNotEmptyDirectory();
      child.toHandle().destroy();
      assertThat(child.waitFor(60, TimeUnit.SECONDS)).isTrue();
    } finally {
      child.destroyForcibly();
    }
    assertThat(scratch).isEmptyDirectory();
    assertThat(log).isEmptyFile();
  }

  private static int[] counts(JsonObject result, String... names) {
    return Arrays.stream(names).mapToInt(name -> result.get(name).getAsInt()).toArray();
  }
}
