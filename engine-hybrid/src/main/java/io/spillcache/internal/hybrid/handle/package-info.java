/**
 * What users hold: handles with their pins, and futures. It takes and drops pins, and looks nothing
 * up.
 */
@NullMarked
package io.spillcache.internal.hybrid.handle;

import org.jspecify.annotations.NullMarked;
