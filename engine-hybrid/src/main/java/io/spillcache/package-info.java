/** A hybrid RAM and flash cache. Start at {@link io.spillcache.HybridCache}. */
@NullMarked
package io.spillcache;

import org.jspecify.annotations.NullMarked;
