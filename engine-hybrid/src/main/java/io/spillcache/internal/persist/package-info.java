/**
 * A cache's memory and files from one run to the next: what a start may keep, and the order of the
 * steps that make a kill at any moment safe. The formats are in docs/formats.md.
 */
@NullMarked
package io.spillcache.internal.persist;

import org.jspecify.annotations.NullMarked;
