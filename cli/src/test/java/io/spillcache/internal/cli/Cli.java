package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One run of the command line, in this JVM. */
record Cli(int status, String out, String err) {
  /** Runs the words of {@code line}, then {@code more} as they are, with this standard input. */
  static Cli run(String input, String line, Object... more) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] args =
        Stream.concat(
                Pattern.compile(" ").splitAsStream(line).filter(word -> !word.isEmpty()),
                Arrays.stream(more).map(Object::toString))
            .toArray(String[]::new);
    InputStream in = new ByteArrayInputStream(input.getBytes(StandardCharsets.UTF_8));
    int status = Main.run(in, new PrintWriter(out), new PrintWriter(err), args);
    return new Cli(status, out.toString(), err.toString());
  }

  String text() {
    assertThat(status).as(err).isZero();
    return out;
  }

  JsonObject json() {
    return JsonParser.parseString(text()).getAsJsonObject();
  }

  /** A trace that reads each of {@code keys} keys in turn, a request a second. */
  static String loop(int keys, int rounds, int size) {
    return IntStream.range(0, keys * rounds)
        .mapToObj(i -> i + " " + i % keys + " " + size + "\n")
        .collect(Collectors.joining());
  }
}
