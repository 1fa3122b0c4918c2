package io.spillcache.jcache;

import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.management.CacheMXBean;
import javax.cache.management.CacheStatisticsMXBean;
import javax.management.InstanceAlreadyExistsException;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.ObjectName;
import javax.management.StandardMBean;

/** A cache's two beans in the platform's server, under the standard's names. Not thread-safe. */
final class Beans {
  private final Cache<?, ?> cache;
  private final Map<String, ObjectName> registered = new HashMap<>();

  Beans(Cache<?, ?> cache) {
    this.cache = cache;
  }

  void showStatistics(boolean shown, CacheStatisticsMXBean statistics) {
    show("CacheStatistics", shown, CacheStatisticsMXBean.class, statistics);
  }

  void showConfiguration(boolean shown, Supplier<CompleteConfiguration<?, ?>> configuration) {
    show("CacheConfiguration", shown, CacheMXBean.class, new ConfigurationBean(configuration));
  }

  private <T> void show(String type, boolean shown, Class<T> face, T bean) {
    try {
      if (shown && !registered.containsKey(type)) {
        ObjectName name =
            new ObjectName(
                "javax.cache:type=%s,CacheManager=%s,Cache=%s"
                    .formatted(
                        type,
                        safe(cache.getCacheManager().getURI().toString()),
                        safe(cache.getName())));
        ManagementFactory.getPlatformMBeanServer()
            .registerMBean(new StandardMBean(bean, face, /* isMXBean= */ true), name);
        registered.put(type, name);
      } else if (!shown && registered.containsKey(type)) {
        ManagementFactory.getPlatformMBeanServer().unregisterMBean(registered.remove(type));
      }
    } catch (InstanceAlreadyExistsException | InstanceNotFoundException notOurs) {
      // A manager of the same URI in another class loader has the name, or somebody took it away.
    } catch (JMException e) {
      throw new CacheException("cannot manage the cache \"" + cache.getName() + "\"", e);
    }
  }

  private static String safe(String text) {
    return text.replaceAll("[,:=\n*?\"]", ".");
  }

  private record ConfigurationBean(Supplier<CompleteConfiguration<?, ?>> present)
      implements CacheMXBean {
    @Override
    public String getKeyType() {
      return present.get().getKeyType().getName();
    }

    @Override
    public String getValueType() {
      return present.get().getValueType().getName();
    }

    @Override
    public boolean isReadThrough() {
      return present.get().isReadThrough();
    }

    @Override
    public boolean isWriteThrough() {
      return present.get().isWriteThrough();
    }

    @Override
    public boolean isStoreByValue() {
      return present.get().isStoreByValue();
    }

    @Override
    public boolean isStatisticsEnabled() {
      return present.get().isStatisticsEnabled();
    }

    @Override
    public boolean isManagementEnabled() {
      return present.get().isManagementEnabled();
    }
  }
}
