/** Throughput, allocation and overhead of the RAM tier, under JMH. */
@NullMarked
package io.spillcache.internal.bench.ram;

import org.jspecify.annotations.NullMarked;
