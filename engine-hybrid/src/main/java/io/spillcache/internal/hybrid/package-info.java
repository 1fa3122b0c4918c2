/**
 * The cache itself: every rule that spans both tiers, and all calls to users' code. Start at {@link
 * io.spillcache.internal.hybrid.Engine}. The concurrency protocol is in docs/architecture.md.
 */
@NullMarked
package io.spillcache.internal.hybrid;

import org.jspecify.annotations.NullMarked;
