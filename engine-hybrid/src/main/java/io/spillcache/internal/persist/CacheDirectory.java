package io.spillcache.internal.persist;

import io.spillcache.StartMode;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashSpec;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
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
   * @param flashIsLost whether a start would find no flash tier to keep
   */
  public record Report(
      Path directory,
      String state,
      @Nullable StartMode keeps,
      String why,
      @Nullable Metadata metadata,
      List<Path> sharedMemoryFiles,
      boolean flashIsLost) {}

  /**
   * What {@link #drop} did.
   *
   * @param left what it did not delete or could not find, and why, in words
   */
  public record Dropped(List<Path> deleted, List<String> left) {}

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
      return report(store, "running", null, String.valueOf(running.getMessage()), false);
    }
  }

  private static Report inspectStopped(MetadataStore store) throws IOException {
    Metadata metadata;
    try {
      metadata = store.read();
    } catch (Metadata.UnreadableException failure) {
      return report(store, "unreadable", StartMode.COLD, Verdict.unreadable(failure).why(), true);
    }
    if (metadata == null) {
      throw new IllegalArgumentException(Verdict.missing(store.directory).why());
    }
    Shape shape = metadata.shape().movedTo(store.directory);
    List<GroupEnd> ends = GroupFile.read(store, metadata);
    Verdict verdict =
        Verdict.on(
                metadata,
                shape,
                FlashHome.peek(shape.flash()),
                memoryOf(store, metadata),
                Seams.REAL.bootId())
            .given(ends);
    Metadata.Saved saved = metadata.saved();
    if (verdict.mode() == StartMode.NVM_ONLY
        && saved != null
        && !store.readIndex(saved, OutputStream.nullOutputStream())) {
      verdict = verdict.andDamaged(MetadataStore.INDEX_DAMAGED);
    }
    boolean carried =
        verdict.mode() != StartMode.WARM
            && ends != null
            && RamCarry.find(store, metadata, ownerOf(store), Seams.REAL.bootId()) != null;
    return report(
        store,
        saved != null ? "shut down cleanly" : "not shut down",
        carried ? StartMode.WARM : verdict.mode(),
        verdict.why(),
        verdict.mode() == StartMode.COLD && shape.flash() != null);
  }

  private static Report report(
      MetadataStore store, String state, @Nullable StartMode keeps, String why, boolean flashIsLost)
      throws IOException {
    Metadata stored = readOrNull(store);
    return new Report(
        store.directory,
        state,
        keeps,
        why,
        stored == null ? null : stored.withShape(stored.shape().movedTo(store.directory)),
        memoryOf(store, stored).files(),
        flashIsLost);
  }

  /**
   * Deletes a stopped cache's shared memory, flash tier and metadata, and the directory if that
   * empties it. A directory that is gone may still have shared memory in the default place. A copy
   * of a directory leaves what it shares with the original.
   *
   * @throws IllegalArgumentException if there was nothing of a cache
   * @throws IllegalStateException if the cache is running, or a later release stored it
   */
  public static Dropped drop(Path directory) throws IOException {
    MetadataStore store = new MetadataStore(directory);
    List<Path> deleted = new ArrayList<>();
    List<String> left = new ArrayList<>();
    try (FileClaim claim = Files.exists(store.lockFile) ? store.claim() : null) {
      Metadata metadata = readForDrop(store, left);
      deleted.addAll(memoryOf(store, metadata).delete());
      if (metadata != null) {
        deleted.addAll(store.deleteFormerMemory(metadata, ownerOf(store)));
        dropFlash(store, metadata, deleted, left);
      } else {
        deleted.addAll(SharedMemory.of(store.directory, store.directory, ownerOf(store)).delete());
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
    } else if (Files.isDirectory(store.directory)) {
      String[] others = Objects.requireNonNullElse(store.directory.toFile().list(), new String[0]);
      Arrays.sort(others);
      left.add(
          store.directory
              + (others.length == 0 ? "" : ", which holds " + String.join(", ", others)));
    }
    return new Dropped(deleted, left);
  }

  /** The metadata, or null with a note of what cannot be found without it. */
  private static @Nullable Metadata readForDrop(MetadataStore store, List<String> left)
      throws IOException {
    String why = "there is no metadata";
    try {
      Metadata metadata = store.read();
      if (metadata != null) {
        return metadata;
      }
    } catch (Metadata.UnreadableException failure) {
      why = String.valueOf(failure.getMessage());
      if (failure.isNewer()) {
        // Only the metadata says where the rest is, and the later release can still read it.
        throw new IllegalStateException(
            why + ", so nothing was removed: drop the cache with the release that stored it",
            failure);
      }
    }
    left.add(
        "any flash tier, and any spillcache-* files in a sharedMemoryDirectory of your own, for you"
            + " to delete: their paths are unknown, since "
            + why);
    return null;
  }

  private static void dropFlash(
      MetadataStore store, Metadata metadata, List<Path> deleted, List<String> left)
      throws IOException {
    FlashSpec flash = metadata.shape().movedTo(store.directory).flash();
    for (int place = 0; flash != null && place < flash.paths().size(); place++) {
      Path path = flash.paths().get(place);
      if (Files.notExists(path)) {
        continue;
      }
      if (!path.startsWith(store.directory) && store.isCopy(metadata)) {
        left.add(path + ", which belongs to the cache in " + metadata.shape().directory());
        continue;
      }
      switch (FlashHome.delete(flash, place, metadata.cacheId())) {
        case LEFT -> left.add(path + ", which is in use, damaged or no longer this cache's");
        case DISOWNED -> left.add(path + ", a device that is now free, but has not been erased");
        case DELETED -> {
          deleted.add(Files.exists(path) ? flash.labelFiles().get(place) : path);
          if (Files.exists(path)) {
            left.add(path + ", without its database: it holds other files");
          }
        }
      }
    }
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
