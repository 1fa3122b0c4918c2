/**
 * Turns trace files, and the built-in workload, into requests. {@link Traces} is the way in. It
 * knows nothing of the cache, and holds a bounded amount of memory on any input.
 */
@NullMarked
package io.spillcache.internal.cli.trace;

import org.jspecify.annotations.NullMarked;
