/** Hit ratios on traces, beside Caffeine at equal entry counts. */
@NullMarked
package io.spillcache.internal.bench.trace;

import org.jspecify.annotations.NullMarked;
