/** Object graphs as bytes. The only package that touches Kryo, which may be missing. */
@NullMarked
package io.spillcache.internal.codec.value;

import org.jspecify.annotations.NullMarked;
