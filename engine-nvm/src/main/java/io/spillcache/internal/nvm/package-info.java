/**
 * The flash tier: a log of records on a device, and an index of them in memory. Knows nothing of
 * the RAM tier, and runs no user code but the clock. The concurrency protocol is in
 * docs/architecture.md.
 */
@NullMarked
package io.spillcache.internal.nvm;

import org.jspecify.annotations.NullMarked;
