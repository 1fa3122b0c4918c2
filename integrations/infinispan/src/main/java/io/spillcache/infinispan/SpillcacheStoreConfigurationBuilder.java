package io.spillcache.infinispan;

import io.spillcache.CacheConfig;
import org.infinispan.commons.CacheConfigurationException;
import org.infinispan.configuration.cache.AbstractStoreConfiguration;
import org.infinispan.configuration.cache.AbstractStoreConfigurationBuilder;
import org.infinispan.configuration.cache.PersistenceConfigurationBuilder;

/**
 * Adds a {@link SpillcacheStore} to a cache: give this class to {@code persistence().addStore}, and
 * the settings of {@link CacheConfig#fromProperties} to {@code addProperty}.
 */
public final class SpillcacheStoreConfigurationBuilder
    extends AbstractStoreConfigurationBuilder<
        SpillcacheStoreConfiguration, SpillcacheStoreConfigurationBuilder> {
  /** Infinispan calls this. */
  public SpillcacheStoreConfigurationBuilder(PersistenceConfigurationBuilder builder) {
    super(builder, AbstractStoreConfiguration.attributeDefinitionSet());
  }

  @Override
  public void validate() {
    SpillcacheStoreConfiguration store = create();
    refuse(store.shared(), "shared", "it belongs to one node");
    refuse(store.transactional(), "transactional", "it takes a transaction's writes at the commit");
    refuse(store.ignoreModifications(), "read-only", "it would keep values that have changed");
    refuse(store.async().enabled(), "write-behind", "it already writes to flash in the background");
    refuse(
        getBuilder().clustering().cacheMode().isInvalidation(),
        "part of an invalidation cache",
        "Infinispan does not invalidate a node's own store");
    super.validate();
    var unused = store.engine();
  }

  private static void refuse(boolean isSet, String setting, String reason) {
    if (isSet) {
      throw new CacheConfigurationException(
          "A Spillcache store cannot be " + setting + ": " + reason);
    }
  }

  @Override
  public SpillcacheStoreConfiguration create() {
    return new SpillcacheStoreConfiguration(attributes.protect(), async.create());
  }

  @Override
  public SpillcacheStoreConfigurationBuilder self() {
    return this;
  }
}
