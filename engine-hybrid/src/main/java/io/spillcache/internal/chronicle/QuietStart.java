package io.spillcache.internal.chronicle;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.util.logging.Level;
import java.util.logging.Logger;
import net.openhft.chronicle.core.Jvm;
import net.openhft.chronicle.core.cleaner.CleanerServiceLocator;
import org.jspecify.annotations.Nullable;

/**
 * Starts Chronicle without its complaints on standard error. They ask for JVM flags that views and
 * codecs do not need, and no setting turns them off. So what the starting thread prints meanwhile
 * goes to the debug log instead; other threads print as ever.
 */
final class QuietStart {
  private static final String NOISY_LOGGER =
      "net.openhft.chronicle.core.internal.cleaner.ReflectionBasedByteBufferCleanerService";

  static {
    Logger noisy = Logger.getLogger(NOISY_LOGGER);
    Level level = noisy.getLevel();
    Diversion diversion = new Diversion(System.err);
    PrintStream diverted = new PrintStream(diversion, true, Charset.defaultCharset());
    noisy.setLevel(Level.OFF);
    System.setErr(diverted);
    try {
      Jvm.maxDirectMemory();
      CleanerServiceLocator.cleanerService();
    } finally {
      diversion.starter = null;
      if (diverted.equals(System.err)) {
        System.setErr(diversion.original);
      }
      noisy.setLevel(level);
    }
    String said = diversion.captured.toString(Charset.defaultCharset());
    System.getLogger("io.spillcache")
        .log(System.Logger.Level.DEBUG, () -> "Chronicle has started. " + said);
  }

  private QuietStart() {}

  /** To be called before the first use of Chronicle. The class's initialiser does the work. */
  static void ensure() {}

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
