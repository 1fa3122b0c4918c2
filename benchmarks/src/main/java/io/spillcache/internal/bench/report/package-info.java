/** Tables, the page that holds them, and the chart. It measures nothing. */
@NullMarked
package io.spillcache.internal.bench.report;

import org.jspecify.annotations.NullMarked;
