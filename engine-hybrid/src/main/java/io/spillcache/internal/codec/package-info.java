/** What the codecs for keys and for values share, and compression. Knows nothing of caches. */
@NullMarked
package io.spillcache.internal.codec;

import org.jspecify.annotations.NullMarked;
