package io.spillcache.internal.docs;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.source.util.JavacTask;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import javax.lang.model.element.Element;
import javax.lang.model.element.Modifier;
import javax.lang.model.util.Elements;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;

/** Javadoc's own check cannot ask for comments without asking for a tag on every parameter too. */
class PublicJavadocTest {
  @Test
  void everyPublicPackageTypeAndMemberHasJavadoc() throws IOException {
    Path sources = Page.ROOT.resolve("engine-hybrid/src/main/java");
    List<Path> files;
    try (Stream<Path> tree = Files.walk(sources)) {
      files =
          tree.filter(file -> file.toString().endsWith(".java"))
              .filter(file -> !sources.relativize(file).toString().contains("internal"))
              .toList();
    }
    JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    try (StandardJavaFileManager manager = compiler.getStandardFileManager(null, null, null)) {
      List<String> options = List.of("-proc:none", "-cp", System.getProperty("java.class.path"));
      JavacTask task =
          (JavacTask)
              compiler.getTask(
                  null, manager, null, options, null, manager.getJavaFileObjectsFromPaths(files));
      Set<String> undocumented = new TreeSet<>();
      Set<String> seen = new TreeSet<>();
      for (Element type : task.analyze()) {
        seen.add(type.toString());
        if (task.getElements().getDocComment(task.getElements().getPackageOf(type)) == null) {
          undocumented.add("package " + task.getElements().getPackageOf(type));
        }
        collect(type, task, undocumented);
      }
      assertThat(seen).contains("io.spillcache.HybridCache", "io.spillcache.typed.ObjectCache");
      assertThat(undocumented).as("public API without Javadoc").isEmpty();
    }
  }

  private static void collect(Element element, JavacTask task, Set<String> undocumented) {
    Set<Modifier> modifiers = element.getModifiers();
    if (!modifiers.contains(Modifier.PUBLIC) && !modifiers.contains(Modifier.PROTECTED)) {
      return;
    }
    Elements elements = task.getElements();
    boolean written = Trees.instance(task).getTree(element) != null;
    boolean inherits =
        element.getAnnotationMirrors().stream()
            .anyMatch(annotation -> annotation.toString().equals("@java.lang.Override"));
    if (written && !inherits && elements.getDocComment(element) == null) {
      undocumented.add(element.getEnclosingElement() + " " + element);
    }
    element.getEnclosedElements().forEach(member -> collect(member, task, undocumented));
  }
}
