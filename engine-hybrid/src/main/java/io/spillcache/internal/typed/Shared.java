package io.spillcache.internal.typed;

import io.spillcache.internal.api.ObjectSupport;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.Executor;

/** What all the object caches on one engine have in common. */
final class Shared implements ObjectSupport.Companion {
  final ConcurrentMap<EngineKey, Load> loads = new ConcurrentHashMap<>();

  /** Apart from the loads, so that no miss waits for a refresh that is stuck in a queue. */
  final ConcurrentMap<EngineKey, Load> refreshes = new ConcurrentHashMap<>();

  final Turns turns = new Turns();
  final Rescue rescue;

  private Shared(Executor workers) {
    rescue = new Rescue(workers);
  }

  static Shared of(ObjectSupport engine) {
    return (Shared) engine.companion(Shared::new);
  }

  @Override
  public void tick() {
    rescue.sweep();
  }

  @Override
  public void clearing() {
    turns.noteEndOf(new byte[0]);
  }
}
