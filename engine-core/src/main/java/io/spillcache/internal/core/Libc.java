package io.spillcache.internal.core;

import com.sun.jna.Native;
import com.sun.jna.Pointer;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The one door to libc, for 64-bit Linux on x86 and ARM. Ask {@link #available()} before anything
 * else. A call that fails returns -1 and leaves its cause in {@link #errno()}.
 */
public final class Libc {
  private static @Nullable String refusal;
  private static final boolean AVAILABLE = link();

  private Libc() {}

  private static boolean link() {
    String arch = System.getProperty("os.arch", "");
    if (!System.getProperty("os.name", "").equals("Linux")
        || !(arch.equals("amd64") || arch.equals("aarch64"))) {
      return false;
    }
    try {
      JnaBinding.bind(Libc.class);
      return true;
    } catch (LinkageError | RuntimeException refused) {
      System.getLogger("io.spillcache").log(Level.DEBUG, "Native access is refused", refused);
      refusal = refused.toString();
      return false;
    }
  }

  /** Whether the native methods may be called. */
  public static boolean available() {
    return AVAILABLE;
  }

  /** Why JNA could not load on a system that it serves, or null. */
  public static @Nullable String refusal() {
    return refusal;
  }

  /** The error of this thread's last failed call. */
  public static int errno() {
    return Native.getLastError();
  }

  /** The address of a direct buffer's first byte, whatever its position. */
  public static long addressOf(ByteBuffer direct) {
    return Pointer.nativeValue(Native.getDirectBufferPointer(direct));
  }

  /** A buffer over memory that the caller keeps mapped. */
  public static ByteBuffer bufferAt(long address, int bytes) {
    return new Pointer(address).getByteBuffer(0, bytes);
  }

  /** A path as the terminated string that {@link #open} takes. */
  public static byte[] pathOf(Path path) {
    return Native.toByteArray(
        path.toAbsolutePath().toString(), System.getProperty("sun.jnu.encoding", "UTF-8"));
  }

  public static native long mmap(long address, long bytes, int prot, int flags, int fd, long at);

  public static native int munmap(long address, long bytes);

  public static native int madvise(long address, long bytes, int advice);

  public static native int mincore(long address, long bytes, byte[] resident);

  public static native int msync(long address, long bytes, int flags);

  public static native int open(byte[] path, int flags, int mode);

  public static native int close(int fd);

  public static native int fallocate(int fd, int mode, long offset, long bytes);

  /** Returns the error, and sets no {@link #errno()}. */
  public static native int posix_fadvise(int fd, long offset, long bytes, int advice);

  public static native int fdatasync(int fd);

  public static native int eventfd(int count, int flags);

  public static native long read(int fd, long address, long bytes);

  public static native long write(int fd, long address, long bytes);

  public static native long syscall(long number, long a, long b, long c, long d, long e, long f);

  public static native String strerror(int errno);
}
