package io.spillcache.internal.docs;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import org.commonmark.node.FencedCodeBlock;

/**
 * A block of Java in the manual: a whole class with a main method, or statements. Its source keeps
 * the page's name and line numbers, so that errors point into the page.
 */
final class Example extends SimpleJavaFileObject {
  private static final Pattern WHOLE_CLASS = Pattern.compile("(?m)^public class (\\w+)");
  private static final Pattern IMPORTS = Pattern.compile("\\A(?:import [^\\n]*\\n|\\n)*");
  private static final Pattern PRINTS = Pattern.compile("// prints (.*)");
  private static final String COMMON_IMPORTS =
      Stream.of(
              "io.spillcache",
              "io.spillcache.metrics",
              "io.spillcache.typed",
              "java.nio",
              "java.nio.charset",
              "java.nio.file",
              "java.time",
              "java.util",
              "java.util.concurrent",
              "java.util.concurrent.atomic")
          .map(name -> "import " + name + ".*;")
          .collect(Collectors.joining(" "));

  private final Page page;
  private final int fenceLine;
  private final String code;
  private final String packageName;

  private Example(Page page, FencedCodeBlock block, int number) {
    super(URI.create("example:///" + number), JavaFileObject.Kind.SOURCE);
    this.page = page;
    fenceLine = block.getSourceSpans().get(0).getLineIndex() + 1;
    code = block.getLiteral();
    packageName = "example" + number;
  }

  static List<Example> in(List<Page> pages) {
    List<Example> examples = new ArrayList<>();
    for (Page page : pages) {
      for (FencedCodeBlock block : page.find(FencedCodeBlock.class)) {
        if (block.getInfo().matches("(?i)java\\b.*")) {
          examples.add(new Example(page, block, examples.size()));
        }
      }
    }
    return examples;
  }

  String className() {
    Matcher whole = WHOLE_CLASS.matcher(code);
    return packageName + "." + (whole.find() ? whole.group(1) : "Statements");
  }

  /** Whether it uses the field {@code cache} of the class that is put round statements. */
  boolean isGivenACache() {
    return !WHOLE_CLASS.matcher(code).find()
        && Pattern.compile("\\bcache[.,)]").matcher(code).find()
        && !Pattern.compile("\\bcache =").matcher(code).find();
  }

  /** The lines that the example says it prints. */
  List<String> output() {
    return PRINTS.matcher(code).results().map(match -> match.group(1)).toList();
  }

  @Override
  public CharSequence getCharContent(boolean ignoreEncodingErrors) {
    String start = "package " + packageName + ";";
    String padding = "\n".repeat(fenceLine);
    if (WHOLE_CLASS.matcher(code).find()) {
      return start + padding + code;
    }
    int body = IMPORTS.matcher(code).results().findFirst().orElseThrow().end();
    return start
        + COMMON_IMPORTS
        + padding
        + code.substring(0, body)
        + "public class Statements { public static HybridCache cache;"
        + " public static void main(String[] args) throws Exception {"
        + code.substring(body)
        + "}}";
  }

  @Override
  public boolean isNameCompatible(String simpleName, JavaFileObject.Kind kind) {
    return !simpleName.endsWith("-info");
  }

  @Override
  public String getName() {
    return page.toString();
  }

  @Override
  public String toString() {
    return page + ":" + fenceLine;
  }
}
