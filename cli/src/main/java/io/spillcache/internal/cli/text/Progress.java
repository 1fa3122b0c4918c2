package io.spillcache.internal.cli.text;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/** A one-line progress bar on standard error, drawn only on a terminal and erased at the end. */
public final class Progress implements AutoCloseable {
  private static final int BAR_WIDTH = 24;
  private static final long REDRAW_NANOS = 100_000_000;

  private final PrintWriter err;
  private final String label;
  private final boolean shown;
  private long drawnAt = System.nanoTime();
  private int drawnLength;

  public Progress(PrintWriter err, String label) {
    this.err = err;
    this.label = label;
    String told = System.getProperty("spillcache.progress");
    shown = told == null ? isLinuxTerminal() : Boolean.parseBoolean(told);
  }

  /** For a jar run without the launcher, which says so on any system. */
  private static boolean isLinuxTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts|tty).*");
    } catch (IOException e) {
      return false;
    }
  }

  /** Shows {@code done} units, and a bar unless {@code fraction} is NaN. */
  public synchronized void update(double fraction, long done, String unit) {
    if (!shown || System.nanoTime() - drawnAt < REDRAW_NANOS) {
      return;
    }
    String bar = "";
    if (!Double.isNaN(fraction)) {
      int percent = (int) Math.min(100, 100 * fraction);
      int filled = percent * BAR_WIDTH / 100;
      bar = "[" + "#".repeat(filled) + "-".repeat(BAR_WIDTH - filled) + "] " + percent + "%  ";
    }
    draw(label + " " + bar + Text.count(done, unit));
  }

  @Override
  public synchronized void close() {
    if (drawnLength > 0) {
      draw("");
    }
  }

  private void draw(String line) {
    err.print("\r" + line + " ".repeat(Math.max(0, drawnLength - line.length())) + "\r");
    err.flush();
    drawnLength = line.length();
    drawnAt = System.nanoTime();
  }
}
