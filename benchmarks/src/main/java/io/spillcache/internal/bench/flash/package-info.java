/** The flash tier beside fio, RocksDB and Ehcache, and its two back ends beside each other. */
@NullMarked
package io.spillcache.internal.bench.flash;

import org.jspecify.annotations.NullMarked;
