package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Fields take their names from records, so a rename in the code would break users' scripts. */
class PublicFieldsTest {
  private static final String POINT =
      "ramBytes,nvmBytes,admission,writeBudget,hitRatio,ramHitRatio,nvmHitRatio,byteHitRatio,"
          + "hitRatioError,ramHits,nvmHits,misses,tooLarge,nvmTooLarge,nvmBytesWritten,dwpd,"
          + "nvmReadsPerSecond,nvmIndexBytes,cost";

  @TempDir Path directory;

  @Test
  void ofReplay() {
    JsonObject result = Cli.run("a\n", "replay - --ram 1MiB --nvm 0 --json").json();
    assertThat(names(result))
        .isEqualTo(
            "trace,format,ramBytes,nvmBytes,ioPath,hugePages,nvmState,requests,reads,writes,"
                + "deletes,ramHits,nvmHits,misses,hitRatio,byteHitRatio,wrongValues,tooLarge,"
                + "maxValueSize,failedStores,bytesStored,nvmBytesWritten,nvmReads,nvmIndexBytes,"
                + "nvmErrors,drops,seconds,requestsPerSecond,latencyMicros,keyShare,warnings,assumptions");
    assertThat(names(result.get("drops")))
        .isEqualTo(
            "expired,admission,write_budget,too_large,device_busy,device_failed,index_full,cleared");
    JsonObject latency = result.getAsJsonObject("latencyMicros");
    assertThat(names(latency)).isEqualTo("ramHit,nvmHit,miss,store");
    assertThat(names(latency.get("miss"))).isEqualTo("count,p50,p99,p999,max");
  }

  @Test
  void ofSize() throws IOException {
    Path csv = directory.resolve("points.csv");
    JsonObject answer =
        Cli.run("", "size --requests 100 --ram 1MiB --nvm 0 --verify --json --csv", csv).json();
    assertThat(names(answer))
        .isEqualTo(
            "trace,pricesPerGiB,targetHitRatio,targetGiven,dwpdLimit,bestHitRatio,points,"
                + "recommendation,recommendedJava,ramAlone,warnings,assumptions,today,verification");
    assertThat(names(answer.get("trace")))
        .isEqualTo(
            "name,format,requests,reads,keys,footprintBytes,seconds,warmUpRequests,sampled,"
                + "sampleRate,sampledKeys");
    assertThat(names(answer.get("pricesPerGiB"))).isEqualTo("ram,nvm,currency,ramGiven,nvmGiven");
    assertThat(names(answer.getAsJsonArray("points").get(0))).isEqualTo(POINT);
    assertThat(Files.readAllLines(csv).get(0)).isEqualTo(POINT + ",recommended,trace");

    JsonObject verification = answer.getAsJsonObject("verification");
    assertThat(names(verification))
        .isEqualTo("points,meanHitRatioError,worstHitRatioError,worstWrittenError");
    assertThat(names(verification.getAsJsonArray("points").get(0))).isEqualTo("predicted,replayed");
  }

  private static String names(JsonElement object) {
    return String.join(",", object.getAsJsonObject().keySet());
  }
}
