/**
 * All code that runs Chronicle, so that it loads only on demand. Touches nothing but the buffers
 * that it is given.
 */
@NullMarked
package io.spillcache.internal.chronicle;

import org.jspecify.annotations.NullMarked;
