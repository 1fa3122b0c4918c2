package io.spillcache.infinispan;

import io.spillcache.CacheConfig;
import java.util.Properties;
import org.infinispan.commons.CacheConfigurationException;
import org.infinispan.commons.configuration.BuiltBy;
import org.infinispan.commons.configuration.ConfigurationFor;
import org.infinispan.commons.configuration.attributes.AttributeSet;
import org.infinispan.configuration.cache.AbstractStoreConfiguration;
import org.infinispan.configuration.cache.AsyncStoreConfiguration;
import org.infinispan.configuration.parsing.Element;

/** The settings of a {@link SpillcacheStore}. The engine's are among its properties. */
@BuiltBy(SpillcacheStoreConfigurationBuilder.class)
@ConfigurationFor(SpillcacheStore.class)
public final class SpillcacheStoreConfiguration
    extends AbstractStoreConfiguration<SpillcacheStoreConfiguration> {
  SpillcacheStoreConfiguration(AttributeSet attributes, AsyncStoreConfiguration async) {
    super(Element.STORE, attributes, async);
  }

  /** Always true: a store that is not told of segments could not drop those that it loses. */
  @Override
  public boolean segmented() {
    return true;
  }

  CacheConfig.Builder engine() {
    Properties settings = new Properties();
    settings.putAll(properties());
    if (settings.containsKey("nvm.path")) {
      settings.putIfAbsent("nvm.admission", "adaptive");
    }
    try {
      return CacheConfig.builder(settings);
    } catch (IllegalArgumentException e) {
      throw new CacheConfigurationException(
          "The Spillcache store's properties are refused: " + e.getMessage(), e);
    }
  }
}
