package io.spillcache.internal.nvm.device;

import org.jspecify.annotations.Nullable;

/** Carries its own place in one {@link Chain} or {@link Inbox}, so that queueing cannot fail. */
class Link<T extends Link<T>> {
  @Nullable T next;
}
