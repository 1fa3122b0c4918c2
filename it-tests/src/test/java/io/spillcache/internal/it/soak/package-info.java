/** A long run that watches resident memory and throughput. Only its short form is a test. */
@NullMarked
package io.spillcache.internal.it.soak;

import org.jspecify.annotations.NullMarked;
