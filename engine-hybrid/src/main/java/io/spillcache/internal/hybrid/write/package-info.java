/**
 * Every call that changes a key's value, or ends it. The flash entry always goes before a change is
 * visible.
 */
@NullMarked
package io.spillcache.internal.hybrid.write;

import org.jspecify.annotations.NullMarked;
