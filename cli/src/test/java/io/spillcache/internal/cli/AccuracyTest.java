package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import io.spillcache.internal.cli.size.Verification;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Guards against the simulator and the engine drifting apart, at the documented bounds. */
class AccuracyTest {
  private static final List<String> WORKLOADS =
      List.of(
          "--keys 8000 --ram 2MiB --nvm 0,6MiB,64MiB",
          "--keys 8000 --ram 2MiB --nvm 6MiB --admission adaptive,reused,0.5,budget --dwpd 400",
          "--keys 20000 --value-size 200 --skew 0.7 --write-share 0.3 --ram 1MiB --nvm 0,2MiB",
          "--keys 4000 --value-size 100..64KiB --skew 0.6 --ram 16MiB --nvm 0");

  @TempDir Path scratch;

  @Test
  void predictsTheRealCache() throws IOException {
    List<Verification> results = new ArrayList<>();
    for (String workload : WORKLOADS) {
      results.add(verify("--requests 30000 " + workload));
    }
    results.add(verify("--ram 2MiB --nvm 8MiB", expiringTrace()));

    StringWriter tables = new StringWriter();
    results.forEach(result -> result.print(new PrintWriter(tables)));
    double sum = 0;
    int points = 0;
    for (Verification result : results) {
      assertThat(result.worstHitRatioError()).as("%s", tables).isLessThanOrEqualTo(0.015);
      assertThat(result.worstWrittenError()).as("%s", tables).isLessThanOrEqualTo(0.10);
      sum += result.meanHitRatioError() * result.points().size();
      points += result.points().size();
    }
    assertThat(sum / points).as("%s", tables).isLessThanOrEqualTo(0.005);
  }

  /** Reads, writes and deletes of values whose sizes change, half of which expire. */
  private Path expiringTrace() throws IOException {
    SplittableRandom random = new SplittableRandom(3);
    StringBuilder rows = new StringBuilder("time,key,op,size,ttl\n");
    for (int i = 0; i < 30_000; i++) {
      int key = (int) (8000 * Math.pow(random.nextDouble(), 3));
      int dice = random.nextInt(100);
      String op = dice < 75 ? "get" : dice < 95 ? "set" : "delete";
      rows.append(
          i / 10
              + ","
              + key
              + ","
              + op
              + ","
              + random.nextInt(4000)
              + ","
              + (key % 2) * 300
              + "\n");
    }
    return Files.writeString(scratch.resolve("trace.csv"), rows);
  }

  private Verification verify(String options, Path... trace) {
    Object[] more = Stream.concat(Stream.of("--dir", scratch), Stream.of(trace)).toArray();
    Cli run = Cli.run("", "size --verify --json " + options, more);
    return new Gson().fromJson(run.json().get("verification"), Verification.class);
  }
}
