package io.spillcache.internal.bench.harness;

import com.google.gson.Gson;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import one.profiler.AsyncProfiler;

/**
 * A contender's JVM. It reads a command a line, answers each with a line of figures, and is idle in
 * between. It ends when its input does, so it does not outlive the suite.
 */
public final class ChildMain {
  static final String ANSWER = "figures ";
  static final String PROFILER = "profiler ";

  private ChildMain() {}

  public static void main(String[] args) {
    Gson gson = new Gson();
    Job job = gson.fromJson(args[0], Job.class);
    System.setProperty("java.io.tmpdir", job.directory());
    BufferedReader commands =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    try (Driver driver =
        Class.forName(job.driver())
            .asSubclass(Driver.class)
            .getConstructor(Job.class)
            .newInstance(job)) {
      System.out.println(ANSWER + "{}");
      for (String line; (line = commands.readLine()) != null; ) {
        Map<String, Double> figures = Map.of();
        if (line.startsWith(PROFILER)) {
          System.err.print(AsyncProfiler.getInstance().execute(line.substring(PROFILER.length())));
        } else {
          figures = new HashMap<>(driver.measure(line));
          figures.values().removeIf(value -> !Double.isFinite(value));
        }
        System.out.println(ANSWER + gson.toJson(figures));
      }
    } catch (Throwable e) {
      e.printStackTrace();
      System.exit(1);
    }
    System.exit(0);
  }
}
