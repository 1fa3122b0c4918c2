package io.spillcache.internal.persist;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.core.MemorySource;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.LogGeometry;
import io.spillcache.internal.nvm.device.DamagedException;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class StoredIndexTest {
  @Test
  void anIndexThatCannotBeMappedIsNotDamagedButOneCutShortIs() {
    IOException failure = new IOException("Map failed");
    MemorySource file =
        new MemorySource() {
          @Override
          public Memory allocate(int bytes) throws IOException {
            throw failure;
          }

          @Override
          public void release() {}
        };
    LogGeometry geometry = LogGeometry.ofFile(1 << 20);
    assertThatThrownBy(() -> StoredIndex.read(FlashIndex::attach, geometry, file, 8192))
        .isSameAs(failure);
    assertThatThrownBy(() -> StoredIndex.read(FlashIndex::attach, geometry, file, 8191))
        .isInstanceOf(DamagedException.class);
  }
}
