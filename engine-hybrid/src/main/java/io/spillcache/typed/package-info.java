/** Objects and loaders over a hybrid cache. Start at {@link io.spillcache.typed.ObjectCache}. */
@NullMarked
package io.spillcache.typed;

import org.jspecify.annotations.NullMarked;
