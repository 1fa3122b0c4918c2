/** The Infinispan store beside Infinispan's own SoftIndexFileStore. */
@NullMarked
package io.spillcache.internal.bench.infinispan;

import org.jspecify.annotations.NullMarked;
