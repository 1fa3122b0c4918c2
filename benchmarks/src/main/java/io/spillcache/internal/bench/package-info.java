/** The benchmark suite's command line. It may use every package below. */
@NullMarked
package io.spillcache.internal.bench;

import org.jspecify.annotations.NullMarked;
