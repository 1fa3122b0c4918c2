/**
 * Fuzz targets for the parsers of stored and given bytes. Those that need the flash tier's insides
 * are in its package.
 */
@NullMarked
package io.spillcache.internal.it.fuzz;

import org.jspecify.annotations.NullMarked;
