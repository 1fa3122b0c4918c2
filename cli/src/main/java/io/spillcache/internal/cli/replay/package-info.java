/**
 * Drives a real cache with a trace and checks what it returns. Uses the public API alone, except to
 * start the cache with a fixed hash seed, and to move an item's expiry.
 */
@NullMarked
package io.spillcache.internal.cli.replay;

import org.jspecify.annotations.NullMarked;
