/** What both tiers stand on: memory, libc, files, hashing and threads. Knows nothing of items. */
@NullMarked
package io.spillcache.internal.core;

import org.jspecify.annotations.NullMarked;
