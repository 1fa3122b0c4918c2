package io.spillcache.internal.persist;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.CacheAttachException;
import io.spillcache.StartMode;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.nvm.FlashHome;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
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
   * Describes a directory and changes nothing.
   *
   * @throws IllegalArgumentException if it holds no cache
   */
  public static Report inspect(Path directory) throws IOException {
    MetadataStore store = new MetadataStore(directory);
    Metadata metadata;
    try {
      metadata = store.read();
    } catch (Metadata.UnreadableException failure) {
      return new Report(
          store.directory,
          "unreadable",
          StartMode.COLD,
          Verdict.unreadable(failure).why(),
          null,
          sharedFiles(Shape.defaultSharedMemory(store.directory), store.directory));
    }
    if (metadata == null) {
      throw new IllegalArgumentException(Verdict.missing(directory).why());
    }
    List<Path> files = sharedFiles(metadata.shape().sharedMemory(), store.directory);
    try (FileClaim claim = Files.exists(store.lockFile) ? store.claim() : null) {
      Verdict verdict = verdictOn(metadata, store);
      return new Report(
          store.directory,
          metadata.saved() != null ? "shut down cleanly" : "not shut down",
          verdict.mode(),
          verdict.why(),
          metadata,
          files);
    } catch (InUseException running) {
      return new Report(
          store.directory, "running", null, String.valueOf(running.getMessage()), metadata, files);
    }
  }

  private static Verdict verdictOn(Metadata metadata, MetadataStore store) throws IOException {
    Verdict verdict =
        Verdict.on(
            metadata,
            metadata.shape(),
            FlashHome.peek(metadata.shape().flash()),
            store,
            Seams.REAL.bootId());
    Metadata.Saved saved = metadata.saved();
    if (verdict.mode() == StartMode.NVM_ONLY
        && saved != null
        && !store.readIndex(saved, OutputStream.nullOutputStream())) {
      return Verdict.cold(
          CacheAttachException.Reason.DAMAGED,
          verdict.why() + ", and its saved flash index is damaged");
    }
    return verdict;
  }

  /**
   * Deletes a stopped cache's shared memory, flash tier and metadata, and the directory if that
   * empties it. A directory that is gone may still have shared memory in the default place.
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
      deleted.addAll(
          deleteSharedMemory(
              metadata == null
                  ? Shape.defaultSharedMemory(store.directory)
                  : metadata.shape().sharedMemory(),
              store.directory));
      FlashHome.Spec flash = metadata == null ? null : metadata.shape().flash();
      if (metadata != null && flash != null && FlashHome.delete(flash, metadata.cacheId())) {
        deleted.add(flash.path());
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

  @CanIgnoreReturnValue
  static List<Path> deleteSharedMemory(Path sharedMemory, Path directory) throws IOException {
    SharedFile.ram(sharedMemory, directory).examine();
    SharedFile.index(sharedMemory, directory).examine();
    List<Path> files = sharedFiles(sharedMemory, directory);
    for (Path file : files) {
      Files.delete(file);
    }
    return files;
  }

  private static List<Path> sharedFiles(Path sharedMemory, Path directory) {
    return Stream.of(
            SharedFile.ram(sharedMemory, directory), SharedFile.index(sharedMemory, directory))
        .filter(SharedFile::exists)
        .map(file -> file.path)
        .toList();
  }
}
