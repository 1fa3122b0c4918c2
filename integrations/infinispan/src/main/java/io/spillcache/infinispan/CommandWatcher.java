package io.spillcache.infinispan;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import org.infinispan.commands.DataCommand;
import org.infinispan.commands.FlagAffectedCommand;
import org.infinispan.commands.VisitableCommand;
import org.infinispan.commands.functional.ReadOnlyManyCommand;
import org.infinispan.commands.read.GetAllCommand;
import org.infinispan.commands.write.WriteCommand;
import org.infinispan.commons.util.concurrent.CompletableFutures;
import org.infinispan.container.entries.CacheEntry;
import org.infinispan.context.Flag;
import org.infinispan.context.InvocationContext;
import org.infinispan.context.impl.FlagBitSets;
import org.infinispan.context.impl.TxInvocationContext;
import org.infinispan.interceptors.AsyncInterceptorChain;
import org.infinispan.interceptors.BaseAsyncInterceptor;
import org.infinispan.interceptors.impl.EntryWrappingInterceptor;
import org.infinispan.transaction.impl.LocalTransaction;

/**
 * Tells the store two things about Infinispan's commands that the SPI does not: whether a write is
 * state transfer's, and when a loaded value has reached memory. Without the second:
 *
 * <ol>
 *   <li>A read loads a value from the store.
 *   <li>A write removes the key, or replaces it with a value that memory soon evicts.
 *   <li>The read finds no entry in memory, and puts its old value there for good.
 * </ol>
 *
 * <p>So a write is not acknowledged until the loads that began before it have ended.
 */
final class CommandWatcher extends BaseAsyncInterceptor {
  private final ThreadLocal<Boolean> applyingState = ThreadLocal.withInitial(() -> false);
  private final Map<Object, CompletableFuture<?>> loads = new ConcurrentHashMap<>();

  /** The chain's watcher, which is added before the loader if there is none. */
  static CommandWatcher in(AsyncInterceptorChain chain) {
    CommandWatcher watcher = chain.findInterceptorWithClass(CommandWatcher.class);
    if (watcher == null) {
      watcher = new CommandWatcher();
      chain.addInterceptorAfter(
          watcher, chain.findInterceptorExtending(EntryWrappingInterceptor.class).getClass());
    }
    return watcher;
  }

  /** Whether this thread is in a command of state transfer, which reaches the store in one go. */
  boolean isApplyingState() {
    return applyingState.get();
  }

  /** Completes when the key's loads that are under way have ended. */
  CompletionStage<?> loadsOf(Object key) {
    return loads.getOrDefault(key, CompletableFutures.completedNull());
  }

  CompletionStage<Void> allLoads() {
    return CompletableFuture.allOf(loads.values().toArray(CompletableFuture<?>[]::new));
  }

  @Override
  public Object visitCommand(InvocationContext context, VisitableCommand command) {
    if (isStateTransfer(context, command)) {
      applyingState.set(true);
      try {
        return invokeNext(context, command);
      } finally {
        applyingState.set(false);
      }
    }
    CompletableFuture<Void> ended = null;
    for (Object key : keysLoadedWithoutLock(context, command)) {
      CacheEntry<?, ?> entry = context.lookupEntry(key);
      if (entry != null && entry.getValue() == null) {
        ended = ended == null ? new CompletableFuture<>() : ended;
        register(key, ended);
      }
    }
    CompletableFuture<Void> load = ended;
    return load == null
        ? invokeNext(context, command)
        : invokeNextAndFinally(context, command, (c, same, result, failure) -> load.complete(null));
  }

  private void register(Object key, CompletableFuture<Void> ended) {
    CompletableFuture<?> all = loads.merge(key, ended, CompletableFuture::allOf);
    var unused = all.thenRun(() -> loads.remove(key, all));
  }

  private static boolean isStateTransfer(InvocationContext context, VisitableCommand command) {
    if (context instanceof TxInvocationContext<?> transaction) {
      return transaction.getCacheTransaction() instanceof LocalTransaction local
          && local.getStateTransferFlag() == Flag.PUT_FOR_STATE_TRANSFER;
    }
    return command instanceof FlagAffectedCommand flagged
        && flagged.hasAnyFlag(FlagBitSets.PUT_FOR_STATE_TRANSFER);
  }

  /** Outside a transaction, a write that loads has its key to itself. */
  private static Collection<?> keysLoadedWithoutLock(
      InvocationContext context, VisitableCommand command) {
    if (command instanceof WriteCommand write) {
      return context.isInTxScope() ? write.getAffectedKeys() : List.of();
    } else if (command instanceof DataCommand read) {
      return List.of(read.getKey());
    } else if (command instanceof GetAllCommand read) {
      return read.getKeys();
    }
    return command instanceof ReadOnlyManyCommand<?, ?, ?> read ? read.getKeys() : List.of();
  }
}
