/**
 * Spillcache as the store of an Infinispan cache. It uses the engine's public packages alone. Start
 * at {@link io.spillcache.infinispan.SpillcacheStoreConfigurationBuilder}.
 */
@NullMarked
package io.spillcache.infinispan;

import org.jspecify.annotations.NullMarked;
