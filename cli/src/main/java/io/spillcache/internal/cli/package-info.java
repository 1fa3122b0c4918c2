/** The commands and their options. They may touch every package below this one. */
@NullMarked
package io.spillcache.internal.cli;

import org.jspecify.annotations.NullMarked;
