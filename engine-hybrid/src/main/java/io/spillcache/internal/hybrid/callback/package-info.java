/**
 * Tells the remove callback and the groups' listeners of items that have ended. It handles only
 * copies.
 */
@NullMarked
package io.spillcache.internal.hybrid.callback;

import org.jspecify.annotations.NullMarked;
