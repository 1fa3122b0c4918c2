/**
 * Runs each contender in a child JVM, alternates them, and takes medians. It knows no single
 * benchmark.
 */
@NullMarked
package io.spillcache.internal.bench.harness;

import org.jspecify.annotations.NullMarked;
