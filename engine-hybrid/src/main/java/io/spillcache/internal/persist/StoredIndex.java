package io.spillcache.internal.persist;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.LogGeometry;
import io.spillcache.internal.nvm.device.DamagedException;
import java.io.IOException;

/** Maps a flash index, and tells a fault in its contents from a failure to map them. */
final class StoredIndex implements MemorySource {
  /** {@link FlashIndex#attach} or {@link FlashIndex#recover}. */
  interface Reader {
    FlashIndex read(LogGeometry geometry, MemorySource source, long bytes) throws IOException;
  }

  private final MemorySource file;
  private volatile boolean mappingFailed;

  private StoredIndex(MemorySource file) {
    this.file = file;
  }

  /** Throws {@link DamagedException} only if the contents are at fault. */
  static FlashIndex read(Reader reader, LogGeometry geometry, MemorySource file, long bytes)
      throws IOException {
    StoredIndex source = new StoredIndex(file);
    try {
      return reader.read(geometry, source, bytes);
    } catch (IOException failure) {
      throw source.mappingFailed ? failure : new DamagedException(failure);
    }
  }

  @Override
  public Memory allocate(int bytes) throws IOException {
    try {
      return file.allocate(bytes);
    } catch (IOException failure) {
      mappingFailed = true;
      throw failure;
    }
  }

  @Override
  public void release() {
    file.release();
  }
}
