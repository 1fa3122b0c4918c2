package io.spillcache.internal.typed;

import io.spillcache.internal.api.ObjectSupport;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;

/** What all the object caches on one engine have in common. */
final class Shared {
  /** The values are weak because a load leads to its engine, whose tick keeps them alive. */
  private static final Map<ObjectSupport, WeakReference<Shared>> BY_ENGINE = new WeakHashMap<>();

  final ConcurrentMap<EngineKey, Load> loads = new ConcurrentHashMap<>();

  /** Apart from the loads, so that no miss waits for a refresh that is stuck in a queue. */
  final ConcurrentMap<EngineKey, Load> refreshes = new ConcurrentHashMap<>();

  final Turns turns = new Turns();
  final Rescue rescue;

  private Shared(ObjectSupport engine) {
    rescue = new Rescue(engine.scheduler().workers());
  }

  static synchronized Shared of(ObjectSupport engine) {
    WeakReference<Shared> known = BY_ENGINE.get(engine);
    Shared shared = known == null ? null : known.get();
    if (shared == null) {
      shared = new Shared(engine);
      engine.scheduler().everyTick(shared::tick);
      BY_ENGINE.put(engine, new WeakReference<>(shared));
    }
    return shared;
  }

  private void tick() {
    rescue.sweep();
  }
}
