/** Races of two or three calls, in every order that Lincheck reaches or in one that is forced. */
@NullMarked
package io.spillcache.internal.it.interleaving;

import org.jspecify.annotations.NullMarked;
