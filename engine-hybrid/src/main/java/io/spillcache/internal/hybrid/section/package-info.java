/**
 * The critical sections, each for one shard's keys in both tiers: what becomes of items that leave
 * RAM, and how a step gets the room that it needs. Nothing in a section waits or runs users' code.
 */
@NullMarked
package io.spillcache.internal.hybrid.section;

import org.jspecify.annotations.NullMarked;
