package io.spillcache.internal.nvm;

import io.spillcache.internal.core.InUseException;
import io.spillcache.internal.core.Memory;
import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.nvm.device.Devices;
import io.spillcache.internal.nvm.device.Stripes;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The blocks of the log that a cache had before its flash settings changed. They may lie in the
 * very files that the new log is being written to, and a record that this overwrites fails its
 * checksum.
 */
public final class FormerLog implements Closeable {
  private static final long PATIENCE_SECONDS = 30;

  final FlashSpec spec;

  private final FlashHome successor;
  private final FlashHome others;
  private final List<FlashFile> files = new ArrayList<>();
  private final boolean nativeAccess;
  private final String name;
  private final byte[] piece;
  private @Nullable Device database;

  private FormerLog(FlashSpec spec, FlashHome successor, boolean nativeAccess, String name) {
    this.spec = spec;
    this.successor = successor;
    this.nativeAccess = nativeAccess;
    this.name = name;
    others = new FlashHome(spec);
    piece = new byte[spec.geometry().segmentBytes()];
  }

  /**
   * The log, if all its files are whole, or null. It changes nothing.
   *
   * @param elsewhere whether to look at the stored paths too, and not only at the successor's
   */
  public static @Nullable FormerLog find(
      FlashSpec stored,
      Predicate<FlashLabel> isOwn,
      FlashHome successor,
      boolean elsewhere,
      boolean nativeAccess,
      String name)
      throws IOException {
    FormerLog log = new FormerLog(stored, successor, nativeAccess, name);
    try {
      for (int place = 0; place < stored.paths().size(); place++) {
        if (!log.adopt(place, isOwn, successor.files) && elsewhere) {
          log.claimOther(place);
          log.adopt(place, isOwn, log.others.files);
        }
      }
      return log.isWhole() ? log : null;
    } finally {
      if (!log.isWhole()) {
        log.others.close();
      }
    }
  }

  private boolean isWhole() {
    return files.size() == spec.paths().size();
  }

  private boolean adopt(int place, Predicate<FlashLabel> isOwn, List<FlashFile> candidates) {
    for (FlashFile file : candidates) {
      FlashLabel label = file.label(spec.labelFileBytes());
      if (label != null && isOwn.test(label.shifted(-place))) {
        return files.add(file);
      }
    }
    return false;
  }

  private void claimOther(int place) throws IOException {
    Path path = spec.labelFiles().get(place);
    if (Files.isWritable(path) && (Files.isRegularFile(path) || BlockDevice.isAt(path))) {
      try {
        others.files.add(FlashFile.take(path, spec.subject(place), nativeAccess));
      } catch (InUseException taken) {
        // By the successor or another cache: it is not this log's any more.
      }
    }
  }

  private boolean sharesDatabase() {
    return spec.rocksDb() && others.files.isEmpty();
  }

  private Path directory() {
    Path directory = Objects.requireNonNull(files.get(0).path.getParent());
    return sharesDatabase() ? Devices.asideOf(directory) : directory;
  }

  /** Gets out of the way of the new log, whose index is empty. Before its device is opened. */
  public void makeWayFor(FlashIndex index) throws IOException {
    if (sharesDatabase()) {
      Devices.setRocksDbAside(successor.spec.paths().get(0));
    } else if (!spec.rocksDb() && !successor.spec.rocksDb()) {
      // Where the files have grown, the new log starts there, and stays well behind the reading.
      LogGeometry geometry = index.geometry();
      long unused = spec.stripes().spanOfEach() * successor.files.size() + geometry.regionBytes();
      index.header.startAt(unused < geometry.span() ? unused - unused % geometry.regionBytes() : 0);
    }
  }

  /** Fills the start of {@code into} with whole blocks that cross no multiple of the span. */
  void read(long position, Memory into, int bytes) throws IOException {
    if (spec.rocksDb()) {
      readDatabase(position, into, bytes);
      return;
    }
    Stripes stripes = spec.stripes();
    for (int done = 0; done < bytes; ) {
      long at = position + done;
      int some = Math.min(bytes - done, stripes.restOfStripe(at));
      files.get(stripes.fileOf(at)).read(Device.BLOCK + stripes.offsetOf(at), piece, some);
      into.putBytes(done, piece, 0, some);
      done += some;
    }
  }

  private void readDatabase(long position, Memory into, int bytes) throws IOException {
    if (database == null) {
      database =
          Devices.rocksDb(directory(), spec.bytes(), spec.compression(), true, nativeAccess, name);
    }
    CompletableFuture<Optional<IOException>> answer = new CompletableFuture<>();
    database.read(
        position, into.slice(0, bytes), failure -> answer.complete(Optional.ofNullable(failure)));
    Optional<IOException> failure = answer.orTimeout(PATIENCE_SECONDS, TimeUnit.SECONDS).join();
    if (failure.isPresent()) {
      throw failure.get();
    }
  }

  /** Frees the space below a position for the new log, where they share a directory. */
  void discardBefore(long position) {
    if (database != null && sharesDatabase()) {
      database.discardBefore(position);
    }
  }

  /** Lets go of the paths that the new log does not use. {@link FlashHome#trim} does the rest. */
  @Override
  public void close() throws IOException {
    if (database != null) {
      database.close();
      database = null;
    }
    others.close();
  }
}
