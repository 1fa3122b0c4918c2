/** The tail latency of RAM hits while another thread writes. */
@NullMarked
package io.spillcache.internal.bench.latency;

import org.jspecify.annotations.NullMarked;
