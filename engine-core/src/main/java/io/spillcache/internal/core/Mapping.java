package io.spillcache.internal.core;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A buffer from {@code mmap}, in whole pages of its own whatever their size. Only for callers that
 * have native access.
 *
 * <p>Its addresses are given back once no view of the buffer is reachable, by whichever call next
 * makes or discards a mapping. A thread that waited to do it would keep the class loader alive.
 */
final class Mapping {
  static final int HUGE_PAGE = 2 << 20;

  /** A multiple of the page size of every supported kernel, which is 4, 16 or 64 KiB. */
  static final int LARGEST_PAGE = 64 << 10;

  private static final int READ_WRITE = 3;
  private static final int SHARED = 1;
  private static final int PRIVATE_ANONYMOUS = 0x22;
  private static final int FIXED = 0x10;
  private static final int NO_RESERVE = 0x4000;
  private static final int ADVISE_HUGE = 14;
  private static final int COLLAPSE = 25;
  private static final int SYNC = 4;

  private static final ReferenceQueue<ByteBuffer> UNREACHABLE = new ReferenceQueue<>();
  private static final Set<Addresses> TAKEN = ConcurrentHashMap.newKeySet();

  private static final class Addresses extends PhantomReference<ByteBuffer> {
    final long first;
    final long bytes;

    Addresses(ByteBuffer buffer, long first, long bytes) {
      super(buffer, UNREACHABLE);
      this.first = first;
      this.bytes = bytes;
    }
  }

  final ByteBuffer buffer;

  /** The whole pages around the buffer, which starts {@code lead} bytes into them. */
  final long start;

  final long length;
  final int lead;

  private Mapping(long offset, int bytes, int alignment, int flags) throws IOException {
    unmapUnreachable();
    lead = (int) (offset % alignment);
    length = ((long) lead + bytes + alignment - 1) & -alignment;
    long first = map(0, length + alignment, flags, -1, 0);
    start = (first + alignment - 1) & -alignment;
    buffer = Libc.bufferAt(start + lead, bytes);
    TAKEN.add(new Addresses(buffer, first, length + alignment));
  }

  /** Private zeros, resident only once they are touched. */
  static Mapping anonymous(int bytes, boolean hugePages) throws IOException {
    Mapping mapping =
        new Mapping(0, bytes, hugePages ? HUGE_PAGE : LARGEST_PAGE, PRIVATE_ANONYMOUS);
    if (hugePages) {
      Libc.madvise(mapping.start, bytes, ADVISE_HUGE);
    }
    return mapping;
  }

  /** A range of a file. Its address and offset agree modulo a huge page, as huge pages need. */
  static Mapping ofFile(int fd, long offset, int bytes) throws IOException {
    int alignment = bytes < HUGE_PAGE ? LARGEST_PAGE : HUGE_PAGE;
    Mapping mapping = new Mapping(offset, bytes, alignment, PRIVATE_ANONYMOUS | NO_RESERVE);
    map(mapping.start, mapping.length, SHARED | FIXED, fd, offset - mapping.lead);
    if (alignment == HUGE_PAGE) {
      Libc.madvise(mapping.start, mapping.length, ADVISE_HUGE);
    }
    return mapping;
  }

  private static long map(long address, long bytes, int flags, int fd, long offset)
      throws IOException {
    long mapped = Libc.mmap(address, bytes, READ_WRITE, flags, fd, offset);
    if (mapped == -1) {
      throw new IOException("cannot map " + bytes + " bytes: " + Libc.strerror(Libc.errno()));
    }
    return mapped;
  }

  private static void unmapUnreachable() {
    while (UNREACHABLE.poll() instanceof Addresses unused) {
      TAKEN.remove(unused);
      Libc.munmap(unused.first, unused.bytes);
    }
  }

  /** Whether the first write to untouched private memory brings in a whole huge page. */
  boolean startsWithHugePage() {
    if (buffer.capacity() < HUGE_PAGE) {
      return false;
    }
    buffer.put(0, (byte) 0);
    byte[] resident = new byte[1];
    return Libc.mincore(start + HUGE_PAGE - LARGEST_PAGE, 1, resident) == 0
        && (resident[0] & 1) != 0;
  }

  /** Moves the huge page's worth at {@code start + at} onto one. Returns 0 or the error number. */
  int collapse(long at) {
    try {
      return Libc.madvise(start + at, HUGE_PAGE, COLLAPSE) == 0 ? 0 : Libc.errno();
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }

  /** Writes the pages to their file's device. */
  void force() throws IOException {
    try {
      if (Libc.msync(start, length, SYNC) != 0) {
        throw new IOException("cannot sync shared memory: " + Libc.strerror(Libc.errno()));
      }
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }

  /** Puts untouched private pages in these ones' place, which frees them or leaves their file. */
  void discard() {
    try {
      map(start, length, PRIVATE_ANONYMOUS | FIXED | NO_RESERVE, -1, 0);
    } catch (IOException refused) {
      System.getLogger("io.spillcache")
          .log(Level.WARNING, "A closed cache's memory was not given back: " + refused);
    } finally {
      Reference.reachabilityFence(buffer);
    }
    unmapUnreachable();
  }
}
