package io.spillcache.internal.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.commonmark.node.Code;
import org.commonmark.node.Heading;
import org.commonmark.node.Image;
import org.commonmark.node.Link;
import org.commonmark.node.Node;
import org.commonmark.node.Text;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LinksTest {
  @ParameterizedTest(name = "{0}")
  @MethodSource("io.spillcache.internal.docs.Page#all")
  void relativeLinksLeadToFilesAndHeadings(Page page) throws IOException {
    List<URI> broken = new ArrayList<>();
    for (URI link : relativeLinks(page)) {
      Path target = target(page, link);
      if (!Files.exists(target)
          || (link.getFragment() != null
              && !anchors(Page.read(target)).contains(link.getFragment()))) {
        broken.add(link);
      }
    }
    assertThat(broken).as("broken links in %s", page).isEmpty();
  }

  private static List<URI> relativeLinks(Page page) {
    return Stream.concat(
            page.find(Link.class).stream().map(Link::getDestination),
            page.find(Image.class).stream().map(Image::getDestination))
        .map(URI::create)
        .filter(link -> !link.isAbsolute())
        .toList();
  }

  private static Path target(Page page, URI link) {
    return link.getPath().isEmpty() ? page.file() : page.file().resolveSibling(link.getPath());
  }

  /** The anchors that Markdown hosts commonly make of headings. */
  private static List<String> anchors(Page page) {
    List<String> anchors = new ArrayList<>();
    for (Heading heading : page.find(Heading.class)) {
      StringBuilder title = new StringBuilder();
      for (Node node : Page.find(heading, Node.class)) {
        if (node instanceof Text text) {
          title.append(text.getLiteral());
        } else if (node instanceof Code code) {
          title.append(code.getLiteral());
        }
      }
      anchors.add(
          title.toString().toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").replace(' ', '-'));
    }
    return anchors;
  }
}
