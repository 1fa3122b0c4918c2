package io.spillcache.internal.persist;

import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.core.SharedFileMemory;
import io.spillcache.internal.nvm.FlashIndex;
import io.spillcache.internal.nvm.IndexShedding;
import io.spillcache.internal.nvm.LogGeometry;
import io.spillcache.internal.nvm.device.DamagedException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;

/**
 * Brings back the flash index for an empty RAM tier: the saved one after a clean shutdown, and the
 * one in shared memory after a kill. It gets the room that the RAM tier leaves, and sheds the rest.
 */
final class IndexRecovery {
  private final Holdings held;
  private final MetadataStore store;
  private final SharedMemory memory;
  private final SharedFile file;
  private final Metadata stored;
  private final LogGeometry geometry;
  private boolean setAside;

  IndexRecovery(Holdings held, Survey survey) {
    this.held = held;
    store = survey.store();
    memory = survey.memory();
    file = memory.index();
    stored = Objects.requireNonNull(survey.stored());
    geometry = Objects.requireNonNull(survey.shape().flash()).geometry();
  }

  /** Throws {@link DamagedException} if the saved index is not whole. It changes nothing. */
  void verify() throws IOException {
    copySaved(OutputStream.nullOutputStream());
  }

  /** Sees to it that the index leaves {@code bytes} of shared memory to the RAM file. */
  void makeWay(long bytes) throws IOException {
    if (stored.saved() != null) {
      file.discard();
    } else if (memory.free() < bytes) {
      Files.copy(file.path, store.draft, StandardCopyOption.REPLACE_EXISTING);
      file.discard();
      setAside = true;
    }
  }

  /**
   * Sets the holdings' index, and returns its memory.
   *
   * @param ramFollows whether the items in RAM are carried over, so that their spare copies go
   */
  SharedFileMemory recover(boolean ramFollows) throws IOException {
    Metadata.Saved saved = stored.saved();
    if (setAside) {
      try {
        return shed(FlashIndex::recover, store.draft, SharedFile.HEADER_BYTES, true);
      } finally {
        PrivateFiles.discard(store.draft);
      }
    }
    if (saved != null) {
      file.recreate();
      if (memory.free() < saved.indexBytes()) {
        return shed(FlashIndex::attach, store.savedIndex, 0, !ramFollows);
      }
      try (OutputStream out = new FileOutputStream(file.path.toFile(), true)) {
        copySaved(out);
      } catch (IOException failure) {
        throw PrivateFiles.naming(file.path, failure);
      }
    }
    SharedFileMemory mapped = held.use(file.map(held.config.nativeAccess()));
    StoredIndex.Reader reader = ramFollows ? FlashIndex::attach : FlashIndex::recover;
    FlashIndex index = StoredIndex.read(reader, geometry, mapped, file.contentBytes());
    if (ramFollows) {
      index.dropCopies(any -> true);
    }
    held.index = index;
    return mapped;
  }

  private void copySaved(OutputStream to) throws IOException {
    if (stored.saved() != null && !store.readIndex(stored.saved(), to)) {
      throw new DamagedException(MetadataStore.INDEX_DAMAGED);
    }
  }

  private SharedFileMemory shed(
      StoredIndex.Reader reader, Path source, int offset, boolean withCopies) throws IOException {
    SharedFileMemory onDisk = new SharedFileMemory(source, offset, held.config.nativeAccess());
    try {
      FlashIndex whole = StoredIndex.read(reader, geometry, onDisk, Files.size(source) - offset);
      file.recreate();
      SharedFileMemory mapped = held.use(file.map(held.config.nativeAccess()));
      FlashIndex kept = IndexShedding.copy(whole, mapped, memory.free(), withCopies);
      held.index = kept;
      if (kept.entries() < whole.entries() - (withCopies ? 0 : whole.entriesInRam())) {
        System.getLogger("io.spillcache")
            .log(
                Level.WARNING,
                "Cache %s keeps %s of its %s items on flash, since shared memory in %s has no room for more of their index: %s"
                    .formatted(
                        held.config.name(),
                        kept.entries(),
                        whole.entries(),
                        memory.place(),
                        SharedMemory.REMEDY));
      }
      return mapped;
    } finally {
      onDisk.release();
    }
  }
}
