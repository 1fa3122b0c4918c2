package io.spillcache.internal.persist;

import io.spillcache.StartMode;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.nvm.FlashHome;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Looks at, or removes, a persistent cache from outside. */
public final class CacheDirectory {
  /**
   * What a directory holds.
   *
   * @param state running, shut down cleanly, not shut down, or why the metadata is unreadable
   * @param keeps what {@code open} would keep with the stored settings; null while the cache runs
   * @param metadata null if it is unreadable
   * @param sharedMemoryFiles those that exist
   */
  public record Report(
      Path directory,
      String state,
      @Nullable StartMode keeps,
      String why,
      @Nullable Metadata metadata,
      List<Path> sharedMemoryFiles) {}

  private CacheDirectory() {}

  /**
   * Describes a directory and changes nothing. A cache that starts meanwhile waits for it.
   *
   * @throws IllegalArgumentException if it holds no cache
   */
  public static Report inspect(Path directory) throws IOException {
    MetadataStore store = new MetadataStore(directory);
    try (FileClaim look = Files.exists(store.lockFile) ? store.look() : null) {
      return inspectStopped(store);
    } catch (InUseException running) {
      return report(store, "running", null, String.valueOf(running.getMessage()));
    }
  }

  private static Report inspectStopped(MetadataStore store) throws IOException {
    Metadata metadata;
    try {
      metadata = store.read();
    } catch (Metadata.UnreadableException failure) {
      return report(store, "unreadable", StartMode.COLD, Verdict.unreadable(failure).why());
    }
    if (metadata == null) {
      throw new IllegalArgumentException(Verdict.missing(store.directory).why());
    }
    Shape shape = metadata.shape().movedTo(store.directory);
    Verdict verdict =
        Verdict.on(
            metadata,
            shape,
            FlashHome.peek(shape.flash()),
            memoryOf(store, metadata),
            Seams.REAL.bootId());
    Metadata.Saved saved = metadata.saved();
    if (verdict.mode() == StartMode.NVM_ONLY
        && saved != null
        && !store.readIndex(saved, OutputStream.nullOutputStream())) {
      verdict = verdict.andDamaged(MetadataStore.INDEX_DAMAGED);
    }
    return report(
        store,
        saved != null ? "shut down cleanly" : "not shut down",
        verdict.mode(),
        verdict.why());
  }

  private static Report report(
      MetadataStore store, String state, @Nullable StartMode keeps, String why) throws IOException {
    Metadata stored = readOrNull(store);
    return new Report(
        store.directory,
        state,
        keeps,
        why,
        stored == null ? null : stored.withShape(stored.shape().movedTo(store.directory)),
        memoryOf(store, stored).files());
  }

  /**
   * Deletes a stopped cache's shared memory, flash tier and metadata, and the directory if that
   * empties it. A directory that is gone may still have shared memory in the default place. A copy
   * of a directory leaves what it shares with the original.
   *
   * @return what was deleted
   * @throws IllegalArgumentException if there was nothing of a cache
   * @throws IllegalStateException if the cache is running
   */
  public static List<Path> drop(Path directory) throws IOException {
    MetadataStore store = new MetadataStore(directory);
    List<Path> deleted = new ArrayList<>();
    try (FileClaim claim = Files.exists(store.lockFile) ? store.claim() : null) {
      Metadata metadata = readOrNull(store);
      deleted.addAll(memoryOf(store, metadata).delete());
      if (metadata != null) {
        deleted.addAll(store.deleteFormerMemory(metadata, ownerOf(store)));
        FlashHome.Spec flash = metadata.shape().movedTo(store.directory).flash();
        if (flash != null
            && (flash.path().startsWith(store.directory) || !store.isCopy(metadata))
            && FlashHome.delete(flash, metadata.cacheId())) {
          deleted.add(flash.path());
        }
      }
      for (Path file : store.files()) {
        if (Files.isDirectory(store.directory) && Files.deleteIfExists(file)) {
          deleted.add(file);
        }
      }
    }
    if (deleted.isEmpty()) {
      throw new IllegalArgumentException(Verdict.missing(directory).why());
    }
    if (deleted.contains(store.lockFile) && store.directory.toFile().delete()) {
      deleted.add(store.directory);
    }
    return deleted;
  }

  private static @Nullable Metadata readOrNull(MetadataStore store) throws IOException {
    try {
      return store.read();
    } catch (Metadata.UnreadableException damaged) {
      return null;
    }
  }

  private static SharedMemory memoryOf(MetadataStore store, @Nullable Metadata metadata)
      throws IOException {
    Path place =
        metadata == null
            ? Shape.defaultSharedMemory(store.directory)
            : metadata.shape().movedTo(store.directory).sharedMemory();
    return SharedMemory.of(place, store.directory, ownerOf(store));
  }

  /** An administrator acts for whoever ran the cache. */
  private static UserPrincipal ownerOf(MetadataStore store) throws IOException {
    return Files.exists(store.metadataFile)
        ? Files.getOwner(store.metadataFile, LinkOption.NOFOLLOW_LINKS)
        : PrivateFiles.currentUser();
  }
}
