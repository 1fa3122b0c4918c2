package io.spillcache.internal.core;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.System.Logger.Level;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Private memory by the JDK alone, mapped from deleted files. Direct buffers would count against
 * {@code -XX:MaxDirectMemorySize}, and would stay resident until a garbage collection.
 */
final class ScratchFileMemory implements MemorySource {
  private final List<RandomAccessFile> files = new ArrayList<>();
  private @Nullable Path onDisk;

  @Override
  public synchronized Memory allocate(int bytes) throws IOException {
    Path tmpfs = SharedFileMemory.SYSTEM_DIRECTORY;
    Path temporary = Path.of(System.getProperty("java.io.tmpdir"));
    // The tmpfs is filled to the brim only if there is no other place.
    long wanted = Files.isWritable(temporary) ? 2L * bytes : bytes;
    boolean fits = Files.isWritable(tmpfs) && tmpfs.toFile().getUsableSpace() >= wanted;
    if (!fits && !Files.isWritable(temporary)) {
      throw new IOException(
          "without native access its memory is files, but neither "
              + tmpfs
              + " nor "
              + temporary
              + " can take them: mount a writable tmpfs that holds ramSize at the first, or let JNA"
              + " load by setting -Djna.tmpdir to a writable directory that is not mounted noexec");
    }
    Path directory = fits ? tmpfs : temporary;
    Memory memory = Uninterrupted.call(() -> map(directory, bytes));
    if (onDisk == null && PrivateFiles.isOnDisk(directory)) {
      onDisk = directory;
    }
    return memory;
  }

  @Override
  public synchronized @Nullable Path directoryOnDisk() {
    return onDisk;
  }

  private Memory map(Path directory, int bytes) throws IOException {
    Path path = Files.createTempFile(directory, "spillcache-", ".tmp");
    RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw");
    if (!path.toFile().delete()) {
      path.toFile().deleteOnExit();
    }
    try {
      PrivateFiles.writeZeros(file, 0, bytes);
      Memory memory = new Memory(file.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, bytes));
      files.add(file);
      return memory;
    } catch (IOException failure) {
      file.close();
      throw PrivateFiles.naming(path, failure);
    }
  }

  @Override
  public synchronized void release() {
    for (RandomAccessFile file : files) {
      try (file) {
        PrivateFiles.hollow(file);
      } catch (IOException refused) {
        System.getLogger("io.spillcache").log(Level.DEBUG, "A scratch file did not close", refused);
      }
    }
    files.clear();
  }
}
