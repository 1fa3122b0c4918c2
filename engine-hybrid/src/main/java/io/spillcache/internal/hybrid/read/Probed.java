package io.spillcache.internal.hybrid.read;

import io.spillcache.internal.hybrid.callback.ItemCopy;
import org.jspecify.annotations.Nullable;

/**
 * What a flash entry turned out to be.
 *
 * @param ref the entry, or 0 if it changed during the read
 * @param item null if it had expired or could not be read
 */
public record Probed(long ref, @Nullable ItemCopy item) {}
