/**
 * One running cache, through its public API, with its device, hash and time in the test's hands.
 */
@NullMarked
package io.spillcache.internal.it.scenario;

import org.jspecify.annotations.NullMarked;
