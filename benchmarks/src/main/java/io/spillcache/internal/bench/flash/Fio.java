package io.spillcache.internal.bench.flash;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.spillcache.internal.bench.harness.Contender;
import io.spillcache.internal.bench.harness.Run;
import io.spillcache.internal.bench.harness.Scratch;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What the device can do: fio with io_uring, direct I/O and batched submission, on a file as large
 * as the cache's.
 */
final class Fio implements Contender {
  static final String COLUMN = "fio";

  private final Path dir;
  private final long fileSize;
  private final long millis;

  private Fio(Path dir, long fileSize, long millis) {
    this.dir = dir;
    this.fileSize = fileSize;
    this.millis = millis;
  }

  /** Writes the whole file, since a hole reads without I/O. Empty if fio cannot run here. */
  static Optional<Fio> start(Run run, long fileSize) {
    Fio fio =
        new Fio(run.scratch().directory(), fileSize, Math.max(50, (long) (run.pace() * 1000)));
    try {
      fio.run("write", "1m", 8, 0);
      return Optional.of(fio);
    } catch (UncheckedIOException e) {
      System.err.println("the rows that need fio are skipped: " + e.getMessage());
      fio.close();
      return Optional.empty();
    }
  }

  @Override
  public String label() {
    return COLUMN;
  }

  @Override
  public String column() {
    return COLUMN;
  }

  @Override
  public Map<String, Double> measure(String name) {
    return switch (name) {
      case FlashDriver.UNIFORM_ASYNC -> readRate(1);
      case FlashDriver.UNIFORM_BATCH -> readRate(Reads.IN_FLIGHT);
      case FlashDriver.BLOCKING -> {
        JsonObject nanos =
            run("randread", "4k", 1, millis)
                .getAsJsonObject("lat_ns")
                .getAsJsonObject("percentile");
        yield Map.of("p50", nanos.get("50.000000").getAsDouble() / 1e3);
      }
      case FlashDriver.SPILL ->
          Map.of(
              "MiB/s", run("write", "1m", 8, 2 * millis).get("bw_bytes").getAsDouble() / (1 << 20));
      default -> Map.of();
    };
  }

  /** Reads with a full queue, which it fills again once that many reads have ended. */
  private Map<String, Double> readRate(int awaited) {
    JsonObject job =
        job("randread", "4k", Reads.IN_FLIGHT, millis, "--iodepth_batch_complete_min=" + awaited);
    double rate = job.getAsJsonObject("read").get("iops").getAsDouble();
    double percent = job.get("usr_cpu").getAsDouble() + job.get("sys_cpu").getAsDouble();
    return Map.of("fromDevice", rate / 1e3, "processorMicros", percent * 1e4 / rate);
  }

  /** Runs for that many milliseconds, or with 0 once over the file. */
  @CanIgnoreReturnValue
  private JsonObject run(String pattern, String block, int depth, long time) {
    return job(pattern, block, depth, time)
        .getAsJsonObject(pattern.equals("write") ? "write" : "read");
  }

  private JsonObject job(String pattern, String block, int depth, long time, String... more) {
    List<String> command =
        new ArrayList<>(
            List.of(
                "fio",
                "--name=bench",
                "--filename=data",
                "--size=" + fileSize,
                "--ioengine=io_uring",
                "--direct=1",
                "--rw=" + pattern,
                "--bs=" + block,
                "--iodepth=" + depth,
                "--iodepth_batch_submit=" + depth,
                "--iodepth_batch_complete_max=" + depth,
                "--norandommap",
                "--randrepeat=0",
                "--lat_percentiles=1",
                "--thread",
                "--output-format=json"));
    command.addAll(List.of(more));
    if (time > 0) {
      command.addAll(List.of("--time_based", "--runtime=" + time + "ms"));
    }
    try {
      Process fio =
          new ProcessBuilder(command)
              .directory(dir.toFile())
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      String output = new String(fio.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      int status = fio.onExit().join().exitValue();
      if (status != 0) {
        throw new IOException("fio ended with status " + status);
      }
      return JsonParser.parseString(output.substring(output.indexOf('{')))
          .getAsJsonObject()
          .getAsJsonArray("jobs")
          .get(0)
          .getAsJsonObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    Scratch.delete(dir);
  }
}
