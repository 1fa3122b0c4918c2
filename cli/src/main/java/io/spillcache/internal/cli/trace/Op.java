package io.spillcache.internal.cli.trace;

/** What a request does. */
public enum Op {
  READ,
  WRITE,
  DELETE
}
