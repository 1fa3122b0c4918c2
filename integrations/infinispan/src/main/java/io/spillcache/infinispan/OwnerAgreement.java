package io.spillcache.infinispan;

import org.infinispan.commands.VisitableCommand;
import org.infinispan.commands.write.ComputeIfAbsentCommand;
import org.infinispan.commands.write.DataWriteCommand;
import org.infinispan.commands.write.RemoveCommand;
import org.infinispan.container.entries.CacheEntry;
import org.infinispan.context.InvocationContext;
import org.infinispan.context.impl.FlagBitSets;
import org.infinispan.distribution.DistributionManager;
import org.infinispan.distribution.LocalizedCacheTopology;
import org.infinispan.interceptors.AsyncInterceptor;
import org.infinispan.interceptors.AsyncInterceptorChain;
import org.infinispan.interceptors.BaseAsyncInterceptor;
import org.infinispan.interceptors.impl.CacheLoaderInterceptor;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a key's owners from diverging when one has lost the entry. Infinispan takes them to hold
 * the same: a primary that finds nothing to remove tells neither its store nor its backups, and
 * each owner runs a function such as {@code compute} on its own value.
 */
final class OwnerAgreement extends BaseAsyncInterceptor {
  /** Travels to the backups with a command's flags, far above Infinispan's own. */
  private static final long PRIMARY_HAD_NONE = 1L << 62;

  private final @Nullable DistributionManager distribution;

  private OwnerAgreement(@Nullable DistributionManager distribution) {
    this.distribution = distribution;
  }

  /** Adds one after the loader, unless there is one. A local cache has no distribution. */
  static void addTo(AsyncInterceptorChain chain, @Nullable DistributionManager distribution) {
    AsyncInterceptor loader = chain.findInterceptorExtending(CacheLoaderInterceptor.class);
    if (!chain.containsInterceptorType(OwnerAgreement.class)) {
      chain.addInterceptorAfter(
          new OwnerAgreement(distribution),
          loader == null ? CommandWatcher.class : loader.getClass());
    }
  }

  @Override
  public @Nullable Object visitCommand(InvocationContext context, VisitableCommand command) {
    if (context.isInTxScope() || !(command instanceof DataWriteCommand write)) {
      return invokeNext(context, command);
    }
    boolean isRemove = write.getClass() == RemoveCommand.class && !write.isConditional();
    boolean isFunction =
        write.loadType() == VisitableCommand.LoadType.OWNER
            || write instanceof ComputeIfAbsentCommand;
    CacheEntry<?, ?> entry = isRemove || isFunction ? context.lookupEntry(write.getKey()) : null;
    if (entry == null) {
      return invokeNext(context, command);
    }
    LocalizedCacheTopology topology = distribution == null ? null : distribution.getCacheTopology();
    boolean hasNone = entry.getValue() == null;
    if (topology == null || topology.getSegmentDistribution(write.getSegment()).isPrimary()) {
      // Infinispan passes on a remove that was told not to load, and the load is over by now.
      long flag = isRemove ? FlagBitSets.SKIP_CACHE_LOAD : PRIMARY_HAD_NONE;
      return hasNone ? invokeWith(flag, context, write) : invokeNext(context, write);
    }
    boolean isBackup =
        !context.isOriginLocal() && write.getTopologyId() == topology.getTopologyId();
    if (isFunction && isBackup && hasNone != write.hasAnyFlag(PRIMARY_HAD_NONE)) {
      if (hasNone) {
        return null; // It cannot work out the new value, so the entry stays lost here.
      }
      entry.setValue(null);
      entry.setRemoved(true);
      entry.setChanged(true);
    }
    return invokeNext(context, write);
  }

  /** Takes the flag off again, since the command may be retried with another primary. */
  private Object invokeWith(long flag, InvocationContext context, DataWriteCommand write) {
    long added = flag & ~write.getFlagsBitSet();
    write.addFlags(added);
    return invokeNextAndFinally(
        context,
        write,
        (c, same, result, failure) -> write.setFlagsBitSet(write.getFlagsBitSet() & ~added));
  }
}
