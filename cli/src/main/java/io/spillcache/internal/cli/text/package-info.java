/** Sizes, numbers, tables, JSON and progress as typed and printed. Touches nothing of ours. */
@NullMarked
package io.spillcache.internal.cli.text;

import org.jspecify.annotations.NullMarked;
