package io.spillcache.infinispan;

import java.util.Collection;
import java.util.List;
import org.infinispan.configuration.cache.Configuration;
import org.infinispan.factories.ComponentRegistry;
import org.infinispan.factories.impl.BasicComponentRegistry;
import org.infinispan.factories.impl.ComponentAccessor;
import org.infinispan.factories.impl.ModuleMetadataBuilder;
import org.infinispan.lifecycle.ModuleLifecycle;
import org.infinispan.statetransfer.StateProvider;
import org.infinispan.statetransfer.StateProviderImpl;

/**
 * Gives the caches that have a {@link SpillcacheStore} a state transfer that suits it. Infinispan
 * finds this as a service; it is not for users.
 */
public final class SpillcacheModule implements ModuleMetadataBuilder, ModuleLifecycle {
  /** The service loader calls this. */
  public SpillcacheModule() {}

  @Override
  public String getModuleName() {
    return "spillcache";
  }

  @Override
  public Collection<String> getRequiredDependencies() {
    return List.of("core");
  }

  @Override
  public Collection<String> getOptionalDependencies() {
    return List.of();
  }

  @Override
  public ModuleLifecycle newModuleLifecycle() {
    return this;
  }

  /** The provider is wired, started and stopped as its superclass is. */
  @Override
  public void registerMetadata(ModuleBuilder builder) {
    String provider = OnePassStateProvider.class.getName();
    builder.registerComponentAccessor(
        provider,
        List.of(),
        new ComponentAccessor<OnePassStateProvider>(
            provider,
            /* scopeOrdinal= */ 1, // That of a named cache.
            false,
            StateProviderImpl.class.getName(),
            List.of()));
  }

  @Override
  public void cacheStarting(ComponentRegistry registry, Configuration cache, String name) {
    if (cache.clustering().cacheMode().needsStateTransfer()
        && cache.persistence().stores().stream()
            .anyMatch(SpillcacheStoreConfiguration.class::isInstance)) {
      BasicComponentRegistry components = registry.getComponent(BasicComponentRegistry.class);
      components.replaceComponent(StateProvider.class.getName(), new OnePassStateProvider(), true);
      components.rewire();
      registry.cacheComponents();
    }
  }
}
