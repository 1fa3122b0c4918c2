package io.spillcache.spring;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import java.nio.file.Path;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.StringUtils;

/**
 * Opens the engine, and closes it after every other bean.
 *
 * <p>Spring destroys beans in reverse order, and does not know which of them use a cache. A
 * post-processor is made before them all, so an eviction in a bean's last moments still arrives.
 */
final class EngineOwner implements BeanFactoryPostProcessor, DisposableBean {
  private static final Log LOG = LogFactory.getLog("io.spillcache");

  private volatile @Nullable HybridCache engine;

  HybridCache open(SpillcacheProperties properties) {
    CacheConfig config = EngineSettings.of(properties);
    HybridCache opened = HybridCache.open(config);
    engine = opened;
    properties
        .pools()
        .forEach(
            (name, size) ->
                SpillcacheProperties.ifSet(
                    "pools." + name,
                    size,
                    text -> opened.addPool(name, CacheConfig.parseSize(text))));
    SpillcacheProperties.Recording recording = properties.record();
    // It ends with the engine.
    SpillcacheProperties.ifSet(
        "record.file",
        recording.file(),
        file -> opened.record(Path.of(file), recording.keyShare()));
    LOG.info(
        "Spillcache started "
            + opened.startMode()
            + " with "
            + opened.stats().items()
            + " entries, "
            + (config.ramSize() >> 20)
            + " MiB of RAM"
            + (StringUtils.hasText(properties.ramSize())
                ? ""
                : " (the default; set spillcache.ram-size)")
            + config
                .nvm()
                .map(nvm -> " and " + (nvm.bytes() >> 20) + " MiB of flash in " + nvm.path())
                .orElse(" and no flash"));
    return opened;
  }

  @Override
  public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {}

  @Override
  public void destroy() {
    HybridCache opened = engine;
    if (opened != null) {
      opened.close();
    }
  }
}
