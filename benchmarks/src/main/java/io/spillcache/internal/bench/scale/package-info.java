/** What many items cost: time, memory and pauses of the collector. */
@NullMarked
package io.spillcache.internal.bench.scale;

import org.jspecify.annotations.NullMarked;
