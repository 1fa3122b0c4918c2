package io.spillcache.internal.core;

/** Keeps a subclass's fields off the cache line of whatever lies before it in memory. */
@SuppressWarnings("unused")
abstract class LinePadding {
  private int gap;
  private long p1;
  private long p2;
  private long p3;
  private long p4;
  private long p5;
  private long p6;
}
