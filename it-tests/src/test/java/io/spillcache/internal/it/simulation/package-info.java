/**
 * The real engine with no threads. One seed decides the calls, the clock, the order of all
 * background work, the device's faults and the restarts.
 */
@NullMarked
package io.spillcache.internal.it.simulation;

import org.jspecify.annotations.NullMarked;
