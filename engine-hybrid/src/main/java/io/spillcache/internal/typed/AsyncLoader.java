package io.spillcache.internal.typed;

import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An async loader of one key or of many. Its stage is watched as it is, since one that depends on
 * it may never hear of its end.
 *
 * @param values reads the stage's result
 */
record AsyncLoader<K, V, T extends @Nullable Object>(
    Function<? super Set<K>, ? extends CompletionStage<? extends T>> function,
    Function<T, Map<K, ? extends V>> values) {

  CompletableFuture<? extends T> start(Set<K> keys) {
    CompletionStage<? extends T> stage =
        Objects.requireNonNull(function.apply(keys), "the loader gave null for a stage");
    try {
      return stage.toCompletableFuture();
    } catch (UnsupportedOperationException foreign) {
      return CompletableFuture.completedFuture(stage).thenCompose(same -> same);
    }
  }
}
