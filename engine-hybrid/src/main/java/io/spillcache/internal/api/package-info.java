/** Rules for arguments, which the public types and the engine share. Holds no state. */
@NullMarked
package io.spillcache.internal.api;

import org.jspecify.annotations.NullMarked;
