/**
 * Clients that use every operation of a cache, and the ledger that judges what they see. Real
 * threads run them here, and the simulation runs them one step at a time.
 */
@NullMarked
package io.spillcache.internal.it.history;

import org.jspecify.annotations.NullMarked;
