package io.spillcache.internal.cli.size;

/**
 * The cache that a recording was taken from.
 *
 * @param predicted its sizes and policy, simulated as any other point
 * @param liveHitRatio what it counted itself while it recorded
 * @param startedWarm whether the points start with what it held, and not empty
 */
public record Today(Point predicted, double liveHitRatio, boolean startedWarm) {}
