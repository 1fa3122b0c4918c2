package io.spillcache.internal.bench.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A Markdown page in which the suite owns what lies between named markers, and nothing else. */
public record Page(Path file) {
  /** What lies between the markers of that name. Throws if the page lacks them. */
  public String section(String name) throws IOException {
    String page = Files.readString(file);
    return page.substring(start(page, name), end(page, name));
  }

  public void replace(String name, String section) throws IOException {
    String page = Files.readString(file);
    String changed =
        page.substring(0, start(page, name))
            + "\n\n"
            + section
            + "\n"
            + page.substring(end(page, name));
    Path next = file.resolveSibling(file.getFileName() + ".new");
    Files.writeString(next, changed);
    Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
  }

  /** The cells of the table whose first heading is this, headings first; empty if there is none. */
  List<List<String>> table(String heading) throws IOException {
    return Files.readAllLines(file).stream()
        .dropWhile(line -> !line.matches("\\| " + Pattern.quote(heading) + " +\\|.*"))
        .takeWhile(line -> line.startsWith("|"))
        .filter(line -> !line.startsWith("| --"))
        .map(line -> Stream.of(line.substring(1).split("\\|")).map(String::strip).toList())
        .toList();
  }

  private int start(String page, String name) {
    String marker = "<!-- begin " + name + " -->";
    return find(page, marker, 0) + marker.length();
  }

  private int end(String page, String name) {
    return find(page, "<!-- end " + name + " -->", start(page, name));
  }

  private int find(String page, String marker, int from) {
    int at = page.indexOf(marker, from);
    if (at < 0) {
      throw new IllegalArgumentException(file + " lacks the marker " + marker);
    }
    return at;
  }
}
