package io.spillcache.internal.core;

import java.io.BufferedReader;
import java.io.FileReader;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;

/**
 * Moves a file in a tmpfs onto huge pages while it is in use, on a thread that then ends. A tmpfs
 * gives them unasked only if it was mounted for it, and copying would take seconds of the start.
 */
final class HugePageMover {
  private static final int EAGAIN = 11;
  private static final int TRIES = 4;

  private record Page(Mapping mapping, long at, int tries) {}

  private final List<Mapping> mappings;
  private final Thread thread;
  private volatile boolean stopped;
  private volatile boolean mostlyHuge;

  /** For the mappings of consecutive ranges of a file, of which the last ends the file. */
  HugePageMover(List<Mapping> mappings, String name) {
    this.mappings = List.copyOf(mappings);
    thread = new Thread(this::move, name + "-huge-pages");
    thread.setDaemon(true);
  }

  void start() {
    try {
      thread.start();
    } catch (OutOfMemoryError noThread) {
      System.getLogger("io.spillcache").log(Level.DEBUG, "Pages stay small", noThread);
    }
  }

  /** Whether the work is done, and the kernel shows most of the memory on huge pages. */
  boolean succeeded() {
    return mostlyHuge;
  }

  /** Waits for the page that is being moved. */
  void stop() {
    stopped = true;
    boolean interrupted = false;
    while (thread.isAlive()) {
      try {
        thread.join();
      } catch (InterruptedException again) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private void move() {
    Queue<Page> pages = wholePages();
    long wanted = (long) pages.size() * Mapping.HUGE_PAGE;
    while (!stopped && !pages.isEmpty()) {
      Page page = pages.remove();
      Mapping mapping = page.mapping;
      int error = mapping.collapse(page.at);
      if (error == EAGAIN && page.tries < TRIES) {
        pages.add(new Page(mapping, page.at, page.tries + 1));
      } else if (error != 0) {
        // Kernels before 6.1 cannot move pages, but may have given a huge one that a read maps.
        new Memory(mapping.buffer).preload((int) Math.max(0, page.at - mapping.lead));
      }
    }
    mostlyHuge = !stopped && 2 * hugeBytes() > wanted;
  }

  private Queue<Page> wholePages() {
    Queue<Page> pages = new ArrayDeque<>();
    for (int i = 0; i < mappings.size(); i++) {
      Mapping mapping = mappings.get(i);
      long end =
          i + 1 < mappings.size() ? mapping.length : mapping.lead + mapping.buffer.capacity();
      for (long at = 0; at + Mapping.HUGE_PAGE <= end; at += Mapping.HUGE_PAGE) {
        pages.add(new Page(mapping, at, 1));
      }
    }
    return pages;
  }

  private long hugeBytes() {
    long kibibytes = 0;
    try (BufferedReader smaps =
        new BufferedReader(new FileReader("/proc/self/smaps", StandardCharsets.ISO_8859_1))) {
      boolean ours = false;
      for (String line = smaps.readLine(); line != null; line = smaps.readLine()) {
        if (!Character.isUpperCase(line.charAt(0))) {
          ours = holds(Long.parseUnsignedLong(line, 0, line.indexOf('-'), 16));
        } else if (ours && line.startsWith("ShmemPmdMapped:")) {
          kibibytes += Long.parseLong(line.replaceAll("\\D", ""));
        }
      }
    } catch (IOException | RuntimeException unreadable) {
      System.getLogger("io.spillcache").log(Level.DEBUG, "Page sizes are unknown", unreadable);
    }
    return kibibytes << 10;
  }

  private boolean holds(long address) {
    return mappings.stream()
        .anyMatch(one -> one.start <= address && address < one.start + one.length);
  }
}
