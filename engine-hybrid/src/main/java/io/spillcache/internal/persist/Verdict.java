package io.spillcache.internal.persist;

import io.spillcache.CacheAttachException;
import io.spillcache.CacheAttachException.Reason;
import io.spillcache.StartMode;
import io.spillcache.internal.nvm.FlashLabel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a start may keep, and why not more. Reaching it changes nothing.
 *
 * @param reason null if the start is warm
 */
record Verdict(StartMode mode, @Nullable Reason reason, String why) {
  static final Verdict WARM = new Verdict(StartMode.WARM, null, "the cache was shut down cleanly");

  static Verdict cold(Reason reason, String why) {
    return new Verdict(StartMode.COLD, reason, why);
  }

  static Verdict missing(Path directory) {
    return cold(Reason.NOT_FOUND, directory + " holds no cache");
  }

  static Verdict unreadable(Metadata.UnreadableException failure) {
    return cold(
        failure.isNewer() ? Reason.NEWER_FORMAT : Reason.DAMAGED,
        String.valueOf(failure.getMessage()));
  }

  /** {@code labels} is what was found at the flash paths that are configured now. */
  static Verdict on(
      Metadata stored, Shape shape, List<FlashLabel> labels, SharedMemory memory, String bootId)
      throws IOException {
    String flashChange = shape.flashChangeFrom(stored.shape());
    if (flashChange != null) {
      return cold(Reason.CONFIG_MISMATCH, flashChange);
    }
    Metadata.Saved saved = stored.saved();
    Verdict verdict =
        saved == null
            ? afterKill(stored, shape, memory, bootId)
            : afterShutdown(stored, saved, shape, memory, bootId);
    if (shape.flash() == null) {
      return verdict.mode == StartMode.NVM_ONLY
          ? new Verdict(StartMode.COLD, verdict.reason, verdict.why)
          : verdict;
    }
    int owned = stored.owned(labels);
    boolean ours = owned == shape.flash().paths().size();
    String move = shape.flashMoveFrom(stored.shape());
    if (move != null) {
      return ours && verdict.mode != StartMode.COLD
          ? new Verdict(StartMode.NVM_ONLY, Reason.CONFIG_MISMATCH, move)
          : cold(Reason.CONFIG_MISMATCH, move);
    }
    return ours
        ? verdict
        : cold(
            Reason.NVM_CHANGED, shape.flash().paths().get(owned) + " is not as this cache left it");
  }

  private static Verdict afterKill(Metadata stored, Shape shape, SharedMemory memory, String bootId)
      throws IOException {
    String why = "the cache was not shut down cleanly";
    // An index on disk outlasts a crash of the machine, but with any of its pages out of date.
    if (bootId.isEmpty() || !bootId.equals(stored.bootId())) {
      return cold(Reason.NOT_SHUT_DOWN, why + ", and the machine may have restarted");
    } else if (shape.flash() != null && !memory.index().examine().names(stored.runId())) {
      return cold(Reason.NOT_SHUT_DOWN, why + ", and its shared memory is gone");
    }
    return new Verdict(StartMode.NVM_ONLY, Reason.NOT_SHUT_DOWN, why);
  }

  private static Verdict afterShutdown(
      Metadata stored, Metadata.Saved saved, Shape shape, SharedMemory memory, String bootId)
      throws IOException {
    String ramChange = shape.ramChangeFrom(stored.shape());
    if (ramChange != null) {
      return new Verdict(StartMode.NVM_ONLY, Reason.CONFIG_MISMATCH, ramChange);
    }
    boolean whole =
        memory.ram().isRamLeftBy(stored, bootId)
            && (shape.flash() == null
                || (memory.index().examine().names(stored.runId())
                    && memory.index().contentBytes() >= saved.indexBytes()));
    return whole
        ? WARM
        : new Verdict(
            StartMode.NVM_ONLY,
            Reason.MEMORY_LOST,
            "the cache's shared memory in "
                + shape.sharedMemory()
                + " is gone, or not as it was left");
  }

  /** Without its ended groups, a cache cannot tell which of its items are dead. */
  Verdict given(@Nullable List<GroupEnd> groupEnds) {
    return groupEnds == null && mode != StartMode.COLD ? andDamaged(GroupFile.DAMAGED) : this;
  }

  /** What is left when the flash tier that was to be kept proves damaged. */
  Verdict andDamaged(@Nullable String how) {
    return cold(Reason.DAMAGED, why + ", and " + how);
  }

  CacheAttachException refusal() {
    return new CacheAttachException(Objects.requireNonNull(reason), "cannot attach: " + why);
  }
}
