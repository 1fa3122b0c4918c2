package io.spillcache.internal.persist;

/** A named pool and its budget. */
public record PoolRecord(String name, long bytes) {}
