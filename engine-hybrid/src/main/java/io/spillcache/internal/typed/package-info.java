/**
 * The typed cache. It reaches the engine through the public API and {@link
 * io.spillcache.internal.api.ObjectSupport} alone, and starts no threads. Start at {@link
 * io.spillcache.internal.typed.TypedCache}.
 */
@NullMarked
package io.spillcache.internal.typed;

import org.jspecify.annotations.NullMarked;
