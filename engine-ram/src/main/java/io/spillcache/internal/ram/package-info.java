/**
 * The RAM tier: shards of off-heap items, each with a heap, an index and eviction queues. Knows
 * nothing of flash, and runs no user code but the clock. Items are named by their offset in a
 * shard, and 0 is no item. The concurrency protocol is in docs/architecture.md.
 */
@NullMarked
package io.spillcache.internal.ram;

import org.jspecify.annotations.NullMarked;
