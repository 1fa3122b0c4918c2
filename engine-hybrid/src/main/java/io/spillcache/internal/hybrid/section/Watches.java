package io.spillcache.internal.hybrid.section;

import org.jspecify.annotations.Nullable;

/**
 * The watches on one section's keys, under its lock. A write breaks those of its hash, and
 * allocates nothing for that.
 */
public final class Watches {
  /** One watch. It is in the table until it is broken. */
  public static class Watch {
    protected final long hash;
    private @Nullable Watch next;
    private volatile boolean broken;

    protected Watch(long hash) {
      this.hash = hash;
    }

    protected final boolean isBroken() {
      return broken;
    }
  }

  private @Nullable Watch[] chains = new Watch[16];
  private int size;

  public void add(Watch watch) {
    if (size == chains.length) {
      @Nullable Watch[] old = chains;
      chains = new Watch[2 * size];
      for (Watch first : old) {
        for (Watch moved = first; moved != null; ) {
          Watch following = moved.next;
          link(moved);
          moved = following;
        }
      }
    }
    link(watch);
    size++;
  }

  private void link(Watch watch) {
    int chain = chainOf(watch.hash);
    watch.next = chains[chain];
    chains[chain] = watch;
  }

  /** Comes before a write of a key with this hash can be seen. */
  public void written(long hash) {
    if (size > 0) {
      breakOff(hash, null);
    }
  }

  public void breakAll() {
    for (int chain = 0; size > 0; chain++) {
      for (Watch first = chains[chain]; first != null; first = chains[chain]) {
        remove(first);
      }
    }
  }

  /** Breaks one watch. */
  public void remove(Watch watch) {
    breakOff(watch.hash, watch);
  }

  private void breakOff(long hash, @Nullable Watch only) {
    int chain = chainOf(hash);
    Watch before = null;
    for (Watch watch = chains[chain]; watch != null; ) {
      Watch following = watch.next;
      if (watch.hash != hash || (only != null && !watch.equals(only))) {
        before = watch;
      } else {
        watch.broken = true;
        watch.next = null;
        size--;
        if (before == null) {
          chains[chain] = following;
        } else {
          before.next = following;
        }
      }
      watch = following;
    }
  }

  private int chainOf(long hash) {
    return (int) hash & (chains.length - 1);
  }
}
