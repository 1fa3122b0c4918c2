package io.spillcache.spring;

import io.spillcache.CacheConfig;
import java.util.Objects;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.util.StringUtils;

/** Hands the engine's own properties to it, with the starter's defaults. */
final class EngineSettings {
  private final Properties values = new Properties();

  private EngineSettings() {}

  static CacheConfig of(SpillcacheProperties properties) {
    EngineSettings settings = new EngineSettings();
    settings.addDefaults(properties);
    settings.add(properties);
    return settings.config();
  }

  private void addDefaults(SpillcacheProperties properties) {
    put("ram-size", "64MiB");
    if (StringUtils.hasText(properties.nvm().path())
        && StringUtils.hasText(properties.nvm().size())) {
      put("nvm.admission", "adaptive");
      if (StringUtils.hasText(properties.persistence())) {
        // Well within the 10 seconds after which Docker kills a container that it is stopping.
        put("nvm.save-on-shutdown", "5s");
      }
    }
  }

  private void add(SpillcacheProperties properties) {
    put("name", properties.name());
    put("ram-size", properties.ramSize());
    put("default-ttl", properties.defaultTtl());
    put("persistence", properties.persistence());
    put("shared-memory-directory", properties.sharedMemoryDirectory());
    put("native-access", Objects.toString(properties.nativeAccess(), ""));
    SpillcacheProperties.Nvm nvm = properties.nvm();
    put("nvm.path", nvm.path());
    put("nvm.size", nvm.size());
    put("nvm.backend", nvm.backend());
    put("nvm.admission", nvm.admission());
    put("nvm.write-budget", nvm.writeBudget());
    put("nvm.compression", nvm.compression());
    put("nvm.save-on-shutdown", nvm.saveOnShutdown());
  }

  /** An empty value is none, since that is how a profile takes a property back. */
  private void put(String name, @Nullable String value) {
    SpillcacheProperties.ifSet(name, value, text -> values.setProperty(name, text));
  }

  private CacheConfig config() {
    try {
      return CacheConfig.fromProperties(values);
    } catch (IllegalArgumentException e) {
      String complaint = String.valueOf(e.getMessage());
      for (String name : values.stringPropertyNames()) {
        if (complaint.startsWith(name + ": ")) {
          throw new InvalidConfigurationPropertyValueException(
              "spillcache." + name, values.get(name), complaint.substring(name.length() + 2));
        }
      }
      throw new IllegalArgumentException("The spillcache properties are refused: " + complaint, e);
    }
  }
}
