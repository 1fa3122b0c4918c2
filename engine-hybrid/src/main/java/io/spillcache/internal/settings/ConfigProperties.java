package io.spillcache.internal.settings;

import io.spillcache.CacheConfig;
import io.spillcache.Compression;
import io.spillcache.NvmConfig;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads a cache's settings from properties. Every complaint names the property. */
public final class ConfigProperties {
  private static final List<String> NAMES =
      List.of(
          "name",
          "ram-size",
          "default-ttl",
          "persistence",
          "shared-memory-directory",
          "native-access",
          "nvm.path",
          "nvm.size",
          "nvm.backend",
          "nvm.admission",
          "nvm.write-budget",
          "nvm.compression",
          "nvm.save-on-shutdown");

  private final Map<String, String> values = new TreeMap<>();

  private ConfigProperties(Properties properties) {
    properties.stringPropertyNames().forEach(key -> values.put(key, properties.getProperty(key)));
    // Those leave out a value that was put as a number or a path.
    properties.forEach((key, value) -> values.put(key.toString(), value.toString()));
    // A file saved with a byte order mark has it before its first key, or as a key of its own.
    for (String key : List.copyOf(values.keySet())) {
      String unmarked = key.replaceFirst("^(\uFEFF|\u00EF\u00BB\u00BF)", "");
      String value = values.remove(key);
      if (unmarked.equals(key) || !unmarked.matches("([#!].*)?")) {
        values.put(unmarked, value);
      }
    }
  }

  /** A builder with the properties' settings. */
  public static CacheConfig.Builder read(Properties properties) {
    return new ConfigProperties(properties).cache();
  }

  private CacheConfig.Builder cache() {
    for (String key : values.keySet()) {
      if (!NAMES.contains(key)) {
        throw new IllegalArgumentException(
            "the property \""
                + key
                + "\" is unknown; the known ones are "
                + String.join(", ", NAMES));
      }
    }
    require("ram-size", "");
    CacheConfig.Builder cache = CacheConfig.builder();
    cache = set(cache, "name", String::strip, CacheConfig.Builder::name);
    cache = set(cache, "ram-size", Notation::size, CacheConfig.Builder::ramSize);
    cache = set(cache, "default-ttl", Notation::duration, CacheConfig.Builder::defaultTtl);
    cache = set(cache, "persistence", ConfigProperties::path, CacheConfig.Builder::persistence);
    cache =
        set(
            cache,
            "shared-memory-directory",
            ConfigProperties::path,
            CacheConfig.Builder::sharedMemoryDirectory);
    cache = set(cache, "native-access", oneOf(true, false), CacheConfig.Builder::nativeAccess);
    for (String key : values.keySet()) {
      if (key.startsWith("nvm.")) {
        require("nvm.path", " with " + key);
        require("nvm.size", " with " + key);
        return cache.nvm(nvm());
      }
    }
    return cache;
  }

  private NvmConfig nvm() {
    Path path = parse("nvm.path", ConfigProperties::path);
    boolean rocksDb =
        values.containsKey("nvm.backend")
            && parse("nvm.backend", oneOf(NvmConfig.Backend.values())) == NvmConfig.Backend.ROCKSDB;
    NvmConfig nvm =
        apply(
            "nvm.size",
            Notation::size,
            bytes -> rocksDb ? NvmConfig.rocksDb(path, bytes) : NvmConfig.file(path, bytes));
    nvm = set(nvm, "nvm.admission", Notation::admission, NvmConfig::withAdmission);
    nvm = set(nvm, "nvm.write-budget", Notation::size, NvmConfig::withWriteBudget);
    nvm = set(nvm, "nvm.save-on-shutdown", Notation::duration, NvmConfig::withSaveOnShutdown);
    return set(nvm, "nvm.compression", oneOf(Compression.values()), NvmConfig::withCompression);
  }

  private void require(String key, String condition) {
    if (!values.containsKey(key)) {
      throw new IllegalArgumentException(key + " is not set, but is required" + condition);
    }
  }

  /** The settings with a property applied, if it is there. */
  private <S, V> S set(
      S settings, String key, Function<String, V> parser, BiFunction<S, V, S> setter) {
    return values.containsKey(key)
        ? apply(key, parser, value -> setter.apply(settings, value))
        : settings;
  }

  private <V, R> R apply(String key, Function<String, V> parser, Function<V, R> use) {
    V value = parse(key, parser);
    try {
      return use.apply(value);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(quoted(key) + " is refused: " + e.getMessage(), e);
    }
  }

  private <V> V parse(String key, Function<String, V> parser) {
    try {
      return Notation.read(values.getOrDefault(key, ""), parser);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(key + ": " + e.getMessage(), e);
    }
  }

  private String quoted(String key) {
    return key + ": \"" + values.get(key) + "\"";
  }

  private static Path path(String text) {
    if (text.isBlank()) {
      throw new IllegalArgumentException("is not a path");
    }
    try {
      return Path.of(text.strip());
    } catch (InvalidPathException e) {
      throw new IllegalArgumentException("is not a path: " + e.getReason(), e);
    }
  }

  @SafeVarargs
  @SuppressWarnings("varargs")
  private static <V> Function<String, V> oneOf(V... choices) {
    List<String> names =
        Stream.of(choices).map(choice -> choice.toString().toLowerCase(Locale.ROOT)).toList();
    return text -> {
      int place = names.indexOf(text.strip().toLowerCase(Locale.ROOT));
      if (place < 0) {
        throw new IllegalArgumentException("is not one of " + String.join(", ", names));
      }
      return choices[place];
    };
  }
}
