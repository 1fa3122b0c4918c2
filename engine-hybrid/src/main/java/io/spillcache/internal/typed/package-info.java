/** The typed cache. It reaches the engine through the public API alone, and starts no threads. */
@NullMarked
package io.spillcache.internal.typed;

import org.jspecify.annotations.NullMarked;
