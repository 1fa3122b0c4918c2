/**
 * The work that every contender is given: keys, values, key orders and threads. It knows no cache.
 */
@NullMarked
package io.spillcache.internal.bench.work;

import org.jspecify.annotations.NullMarked;
