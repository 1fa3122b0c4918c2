/** What integration tests share. It knows the JDK and the public API, and no test. */
@NullMarked
package io.spillcache.internal.it.support;

import org.jspecify.annotations.NullMarked;
