/** Drives a real cache with a trace and checks what it returns. Uses the public API alone. */
@NullMarked
package io.spillcache.internal.cli.replay;

import org.jspecify.annotations.NullMarked;
