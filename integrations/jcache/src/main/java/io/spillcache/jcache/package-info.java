/**
 * The JCache provider. It uses the engine's public packages alone.
 *
 * <p>{@code JCache} gives each call of the standard its meaning. It changes entries through {@code
 * Entries}, which orders the changes of a key, and keeps them in a {@code Store}.
 */
@NullMarked
package io.spillcache.jcache;

import org.jspecify.annotations.NullMarked;
