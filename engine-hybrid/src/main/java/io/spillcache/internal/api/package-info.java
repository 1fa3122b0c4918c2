/** What the public types, the object caches and the engine share. Holds no state. */
@NullMarked
package io.spillcache.internal.api;

import org.jspecify.annotations.NullMarked;
