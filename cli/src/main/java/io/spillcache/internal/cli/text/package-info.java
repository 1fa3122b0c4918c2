/** Sizes, numbers, tables and progress as people type and read them. Touches nothing of ours. */
@NullMarked
package io.spillcache.internal.cli.text;

import org.jspecify.annotations.NullMarked;
