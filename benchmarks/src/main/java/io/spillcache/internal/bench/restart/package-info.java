/** Shutting down, and attaching in a new process. */
@NullMarked
package io.spillcache.internal.bench.restart;

import org.jspecify.annotations.NullMarked;
