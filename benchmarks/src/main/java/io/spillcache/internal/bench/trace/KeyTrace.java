package io.spillcache.internal.bench.trace;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import org.tukaani.xz.XZInputStream;

/** A trace of one key a line, plain, gzip or xz, with its keys numbered as they first appear. */
final class KeyTrace {
  final int[] requests;
  final int distinctKeys;

  KeyTrace(Path file) throws IOException {
    Map<String, Integer> numbers = new HashMap<>();
    try (InputStream raw = new BufferedInputStream(Files.newInputStream(file));
        BufferedReader lines =
            new BufferedReader(
                new InputStreamReader(decompress(file, raw), StandardCharsets.ISO_8859_1))) {
      requests =
          lines
              .lines()
              .filter(line -> !line.isBlank())
              .mapToInt(key -> numbers.computeIfAbsent(key, unseen -> numbers.size()))
              .toArray();
    } catch (IOException | UncheckedIOException e) {
      throw new IOException("cannot read the trace " + file + ": " + e, e);
    }
    distinctKeys = numbers.size();
  }

  private static InputStream decompress(Path file, InputStream raw) throws IOException {
    if (file.toString().endsWith(".gz")) {
      return new GZIPInputStream(raw);
    }
    return file.toString().endsWith(".xz") ? new XZInputStream(raw) : raw;
  }
}
