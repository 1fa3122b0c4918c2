/** Stores for the flash log. They move blocks, and know nothing of keys or records. */
@NullMarked
package io.spillcache.internal.nvm.device;

import org.jspecify.annotations.NullMarked;
