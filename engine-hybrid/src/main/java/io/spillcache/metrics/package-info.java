/** Micrometer meters for a cache. They only read its statistics. */
@NullMarked
package io.spillcache.metrics;

import org.jspecify.annotations.NullMarked;
