/**
 * The cache that spans both tiers. {@link io.spillcache.internal.hybrid.Engine} wires its rooms
 * together, and each room uses only those before it: {@code state}, {@code callback}, {@code
 * section}, {@code handle}, {@code read}, {@code write}, {@code life}.
 */
@NullMarked
package io.spillcache.internal.hybrid;

import org.jspecify.annotations.NullMarked;
