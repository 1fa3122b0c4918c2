package io.spillcache.internal.bench.harness;

import com.google.gson.Gson;
import com.google.gson.reflect.TypeToken;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The suite's end of a {@link ChildMain}. */
public final class Child implements Contender {
  private static final Gson GSON = new Gson();

  private final Job job;
  private final Process process;
  private final BufferedReader answers;
  private final Writer commands;

  /** Starts the JVM and waits until it has loaded its cache. */
  Child(Job job, List<String> flags) throws IOException {
    this.job = job;
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(job.engine().flags());
    command.addAll(flags);
    command.addAll(List.of(ChildMain.class.getName(), GSON.toJson(job)));
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(job.dir().toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT);
    builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
    builder.environment().put("ROCKSDB_SHAREDLIB_DIR", job.directory());
    if (job.engine().isPeer()) {
      // Huge pages for what OHC, Ehcache and RocksDB get from malloc, from glibc 2.35.
      builder.environment().put("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
    }
    process = builder.start();
    answers = process.inputReader(StandardCharsets.UTF_8);
    commands = process.outputWriter(StandardCharsets.UTF_8);
    answer("loading");
  }

  @Override
  public String label() {
    return job.engine().label();
  }

  @Override
  public String column() {
    return job.engine().column();
  }

  @Override
  public Map<String, Double> measure(String name) {
    try {
      commands.write(name + "\n");
      commands.flush();
      return answer(name);
    } catch (IOException e) {
      throw new UncheckedIOException(label() + " failed in " + name, e);
    }
  }

  /** Gives async-profiler a command in the child. */
  public void profiler(String command) {
    measure(ChildMain.PROFILER + command);
  }

  private Map<String, Double> answer(String step) throws IOException {
    for (String line; (line = answers.readLine()) != null; ) {
      if (line.startsWith(ChildMain.ANSWER)) {
        return GSON.fromJson(
            line.substring(ChildMain.ANSWER.length()), new TypeToken<TreeMap<String, Double>>() {});
      }
      System.err.println(line);
    }
    throw new IllegalStateException(label() + " failed in " + step);
  }

  @Override
  public void close() {
    try {
      commands.close();
    } catch (IOException e) {
      process.destroy();
    }
    int status = process.onExit().join().exitValue();
    Scratch.delete(job.dir());
    if (status != 0) {
      throw new IllegalStateException(label() + " ended with status " + status);
    }
  }
}
