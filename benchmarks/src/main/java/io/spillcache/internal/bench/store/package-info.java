/**
 * Spillcache and its peers behind one interface, each with its best fair settings. It uses
 * Spillcache's public API alone, and measures nothing.
 */
@NullMarked
package io.spillcache.internal.bench.store;

import org.jspecify.annotations.NullMarked;
