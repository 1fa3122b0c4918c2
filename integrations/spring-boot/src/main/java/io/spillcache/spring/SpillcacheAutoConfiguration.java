package io.spillcache.spring;

import io.spillcache.HybridCache;
import io.spillcache.typed.CodecFactory;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.env.Environment;
import org.springframework.core.io.ResourceLoader;

/**
 * Makes Spring's cache annotations use Spillcache, unless the application has a {@link
 * CacheManager} of its own or sets {@code spring.cache.type}. The properties begin with {@code
 * spillcache.}.
 *
 * <p>The application may inject the {@link HybridCache} or declare its own, and may declare a
 * {@link CodecFactory} with adapters for its classes.
 */
@AutoConfiguration(
    beforeName = {
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration", // Boot 3
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration" // Boot 4
    })
@EnableConfigurationProperties(SpillcacheProperties.class)
public final class SpillcacheAutoConfiguration {
  private static final String TYPE = "spring.cache.type";

  SpillcacheAutoConfiguration(Environment environment) {
    String type = environment.getProperty(TYPE, "none");
    if (!type.matches("(?i)none|spillcache")) {
      LogFactory.getLog("io.spillcache")
          .warn("@Cacheable does not use Spillcache, because " + TYPE + " is \"" + type + "\"");
    }
  }

  @Bean
  static EngineOwner spillcacheOwner() {
    return new EngineOwner();
  }

  /** Lazy, so that it takes no memory and no lock if another cache manager leaves it unused. */
  @Lazy
  @Bean(destroyMethod = "")
  @ConditionalOnMissingBean
  HybridCache hybridCache(EngineOwner owner, SpillcacheProperties properties) {
    return owner.open(properties);
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnMissingBean(CacheAspectSupport.class)
  @EnableCaching
  static class Annotations {}

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
  @ConditionalOnProperty(name = TYPE, havingValue = "spillcache", matchIfMissing = true)
  @Import({Actuator.Meters.class, Actuator.Boot3Health.class, Actuator.Boot4Health.class})
  static class Caches {
    @Bean
    SpillcacheCacheManager cacheManager(
        HybridCache engine,
        SpillcacheProperties properties,
        ObjectProvider<CodecFactory> codecs,
        ResourceLoader resources,
        Environment environment) {
      SpillcacheCacheManager manager =
          new SpillcacheCacheManager(
              engine,
              properties.caches(),
              new SpringCodecs(
                  codecs.getIfAvailable(CodecFactory::defaults),
                  properties.allowedClasses(),
                  resources.getClassLoader()));
      Binder.get(environment)
          .bind("spring.cache.cache-names", Bindable.listOf(String.class))
          .ifBound(names -> names.forEach(manager::getCache));
      return manager;
    }
  }
}
