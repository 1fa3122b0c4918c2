/** Canonical bytes for keys of any type. Needs the JDK alone. */
@NullMarked
package io.spillcache.internal.codec.key;

import org.jspecify.annotations.NullMarked;
