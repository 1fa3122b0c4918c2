/**
 * Records a running cache's requests for the command line, and reads them back. The engine tells a
 * {@link io.spillcache.internal.record.Recorder} what happens; nothing here calls the engine.
 */
@NullMarked
package io.spillcache.internal.record;

import org.jspecify.annotations.NullMarked;
