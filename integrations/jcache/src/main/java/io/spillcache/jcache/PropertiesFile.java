package io.spillcache.jcache;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;

/** Reads the file that a manager's URI names, as UTF-8. */
final class PropertiesFile {
  static final URI DEFAULT = URI.create("classpath:spillcache.properties");

  private PropertiesFile() {}

  static Properties read(URI uri, ClassLoader loader) throws IOException {
    Properties properties = new Properties();
    try (InputStream in = open(uri, loader)) {
      String text = new String(in.readAllBytes(), UTF_8);
      // Some editors begin a file with a byte order mark.
      properties.load(new StringReader(text.replaceFirst("^\uFEFF", "")));
    }
    return properties;
  }

  private static InputStream open(URI uri, ClassLoader loader) throws IOException {
    String scheme = uri.getScheme();
    if (scheme != null && !scheme.equals("classpath")) {
      return uri.toURL().openStream();
    }
    String name = uri.getSchemeSpecificPart();
    if (scheme == null && Files.exists(Path.of(name))) {
      return Files.newInputStream(Path.of(name));
    }
    InputStream resource = loader.getResourceAsStream(name.replaceFirst("^/+", ""));
    if (resource == null && !uri.equals(DEFAULT)) {
      throw new FileNotFoundException(
          name + " is not " + (scheme == null ? "a file, nor " : "") + "on the class path");
    }
    return resource == null ? InputStream.nullInputStream() : resource;
  }
}
