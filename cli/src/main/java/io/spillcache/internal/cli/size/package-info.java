/** Turns predictions for a grid of sizes into costs, a recommendation and reports. */
@NullMarked
package io.spillcache.internal.cli.size;

import org.jspecify.annotations.NullMarked;
