package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException.Reason;
import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.PrivateFiles;
import io.spillcache.internal.nvm.FlashHome;
import io.spillcache.internal.nvm.FlashSpec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A persistent cache as a start finds it, with its directory and flash path claimed. Taking it
 * changes nothing that was stored.
 *
 * @param home null without a flash tier, or if {@code attach} is bound to refuse the one configured
 * @param stored null if there is no metadata that can be read
 * @param knowsGroupEnds false if their record is damaged, or the cache is being created
 */
record Survey(
    MetadataStore store,
    Shape shape,
    SharedMemory memory,
    String bootId,
    FileClaim directoryClaim,
    @Nullable FlashHome home,
    @Nullable Metadata stored,
    List<GroupEnd> groupEnds,
    boolean knowsGroupEnds,
    Verdict verdict) {

  /** Throws {@link IllegalArgumentException} if a path names what the cache did not make. */
  static Survey take(Holdings held, Path directory, Intent intent) throws IOException {
    MetadataStore store = new MetadataStore(directory);
    Shape shape = Shape.of(held.config, store.directory);
    SharedMemory memory =
        SharedMemory.of(shape.sharedMemory(), store.directory, PrivateFiles.currentUser());
    String bootId = held.seams.bootId();
    FileClaim claim = claimDirectory(held, store, intent);
    memory.examine();

    Verdict verdict = Verdict.missing(store.directory);
    Metadata stored = null;
    try {
      stored = store.read();
    } catch (Metadata.UnreadableException failure) {
      verdict = Verdict.unreadable(failure);
    }
    FlashHome home = claimFlash(held, shape, stored, intent);
    List<GroupEnd> ends = null;
    if (intent == Intent.CREATE) {
      verdict = Verdict.cold(Reason.NOT_FOUND, "it is being created");
    } else if (stored != null) {
      ends = GroupFile.read(store, stored);
      verdict =
          Verdict.on(
                  stored,
                  shape,
                  home == null ? FlashHome.peek(shape.flash()) : home.labels(),
                  memory,
                  bootId)
              .given(ends);
    }
    return new Survey(
        store,
        shape,
        memory,
        bootId,
        claim,
        home,
        stored,
        ends == null ? List.of() : ends,
        ends != null,
        verdict);
  }

  private static FileClaim claimDirectory(Holdings held, MetadataStore store, Intent intent)
      throws IOException {
    if (intent == Intent.ATTACH
        && !Files.exists(store.lockFile)
        && !Files.exists(store.metadataFile)) {
      throw Verdict.missing(store.directory).refusal();
    }
    if (Files.exists(store.directory) && !Files.isDirectory(store.directory)) {
      throw new IllegalArgumentException(
          "persistence is " + store.directory + ", which is a file, but must be a directory");
    }
    PrivateFiles.createDirectories(store.directory);
    PrivateFiles.createFile(store.lockFile);
    FileClaim claim = held.hold(store.claim());
    if (intent != Intent.ATTACH) {
      MetadataStore.sign(claim);
    }
    return claim;
  }

  /** Claiming creates a path that is missing, which {@code attach} must not do. */
  private static @Nullable FlashHome claimFlash(
      Holdings held, Shape shape, @Nullable Metadata stored, Intent intent) throws IOException {
    FlashSpec flash = shape.flash();
    FlashSpec storedFlash = stored == null ? null : stored.shape().flash();
    if (flash == null
        || (intent == Intent.ATTACH
            && !(flash.equals(storedFlash)
                && flash.labelFiles().stream().allMatch(Files::exists)))) {
      return null;
    }
    return held.hold(FlashHome.claim(flash, storedFlash, held.config.nativeAccess()));
  }
}
