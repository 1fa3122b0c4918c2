/**
 * What holds for the cache as a whole: whether it is open, its pools, groups and counts. It touches
 * no item.
 */
@NullMarked
package io.spillcache.internal.hybrid.state;

import org.jspecify.annotations.NullMarked;
