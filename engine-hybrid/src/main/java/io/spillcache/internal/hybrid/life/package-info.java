/**
 * The cache's housekeeping and its end: the tick, flush, shutdown, statistics and the self-check.
 */
@NullMarked
package io.spillcache.internal.hybrid.life;

import org.jspecify.annotations.NullMarked;
