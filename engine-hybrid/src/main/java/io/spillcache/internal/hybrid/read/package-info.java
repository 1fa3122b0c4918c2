/** Finding items, one or many, and bringing them back from flash. It changes no key's value. */
@NullMarked
package io.spillcache.internal.hybrid.read;

import org.jspecify.annotations.NullMarked;
