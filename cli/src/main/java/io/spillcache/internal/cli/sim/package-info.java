/**
 * Predicts what the cache would do with a trace, keeping a few numbers for each key and no values.
 * Eviction, admission, rewriting and all sizes are the engine's own classes; the heap and the log
 * that they act on are stand-ins.
 */
@NullMarked
package io.spillcache.internal.cli.sim;

import org.jspecify.annotations.NullMarked;
