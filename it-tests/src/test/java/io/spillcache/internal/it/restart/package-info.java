/** Restarts and kills, through the public API, the engine's seams and the files that it leaves. */
@NullMarked
package io.spillcache.internal.it.restart;

import org.jspecify.annotations.NullMarked;
