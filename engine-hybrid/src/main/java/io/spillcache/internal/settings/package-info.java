/** Settings as text: properties, and the notation that the command line shares with them. */
@NullMarked
package io.spillcache.internal.settings;

import org.jspecify.annotations.NullMarked;
