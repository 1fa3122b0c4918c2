package io.spillcache.internal.chronicle;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Starts Chronicle, and the SLF4J that it brings along, without their complaints on standard error.
 * One asks for JVM flags that views and codecs do not need, the other for a provider that is the
 * application's to choose. What the starting thread prints meanwhile goes to the debug log instead;
 * other threads print as ever.
 */
public final class QuietStart {
  private static final String NOISY_LOGGER =
      "net.openhft.chronicle.core.internal.cleaner.ReflectionBasedByteBufferCleanerService";

  private static boolean chronicleStarted;
  private static boolean slf4jStarted;

  private QuietStart() {}

  /** To be called before the first use of Chronicle. */
  static synchronized void chronicle() {
    if (chronicleStarted) {
      return;
    }
    chronicleStarted = true;
    Logger noisy = Logger.getLogger(NOISY_LOGGER);
    Level level = noisy.getLevel();
    noisy.setLevel(Level.OFF);
    try {
      diverted(GuestStart::run);
    } finally {
      noisy.setLevel(level);
    }
  }

  /** To be called before the first use of Micrometer, which tries SLF4J if it is there. */
  public static synchronized void slf4j() {
    if (slf4jStarted) {
      return;
    }
    slf4jStarted = true;
    try {
      diverted(LoggerFactory::getILoggerFactory);
    } catch (NoClassDefFoundError excluded) {
      // An application that does without Chronicle may leave SLF4J out too.
    }
  }

  private static void diverted(Runnable start) {
    Diversion diversion = new Diversion(System.err);
    PrintStream diverted = new PrintStream(diversion, true, Charset.defaultCharset());
    System.setErr(diverted);
    try {
      start.run();
    } finally {
      diversion.starter = null;
      if (diverted.equals(System.err)) {
        System.setErr(diversion.original);
      }
    }
    if (diversion.captured.size() > 0) {
      System.getLogger("io.spillcache")
          .log(System.Logger.Level.DEBUG, diversion.captured.toString(Charset.defaultCharset()));
    }
  }

  /** Passes everything on once the start is over, since a logger may have kept hold of it. */
  private static final class Diversion extends OutputStream {
    final PrintStream original;
    final ByteArrayOutputStream captured = new ByteArrayOutputStream();
    volatile @Nullable Thread starter = Thread.currentThread();

    Diversion(PrintStream original) {
      this.original = original;
    }

    @Override
    public void write(int b) {
      write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int start, int length) {
      if (Thread.currentThread().equals(starter)) {
        captured.write(bytes, start, length);
      } else {
        original.write(bytes, start, length);
      }
    }

    @Override
    public void flush() {
      original.flush();
    }
  }
}
