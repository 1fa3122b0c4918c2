package io.spillcache.internal.nvm;

import io.spillcache.internal.nvm.device.Devices;
import io.spillcache.internal.nvm.device.Stripes;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The flash tier that the user configured.
 *
 * @param paths files and devices, or RocksDB's one directory
 * @param compression for RocksDB: NONE, LZ4 or ZSTD
 */
public record FlashSpec(boolean rocksDb, List<Path> paths, long bytesEach, String compression) {
  public long bytes() {
    return paths.size() * bytesEach;
  }

  public LogGeometry geometry() {
    return rocksDb
        ? new LogGeometry(bytesEach, Devices.rocksDbSpan(bytesEach, compression))
        : LogGeometry.ofFiles(paths.size(), bytesEach);
  }

  Stripes stripes() {
    LogGeometry geometry = geometry();
    return new Stripes(paths.size(), geometry.segmentBytes(), geometry.span());
  }

  /** The files that have a label and a lock, one for each path. */
  public List<Path> labelFiles() {
    return rocksDb ? List.of(paths.get(0).resolve("SPILLCACHE")) : paths;
  }

  /** The least length of a label file that is whole. */
  long labelFileBytes() {
    return rocksDb ? 0 : bytesEach;
  }

  public FlashSpec at(List<Path> others) {
    return new FlashSpec(rocksDb, others, bytesEach, compression);
  }

  /** The paths, for a message. */
  public String place() {
    return paths.stream().map(Path::toString).collect(Collectors.joining(", "));
  }

  String subject(int place) {
    return "flash path " + paths.get(place);
  }
}
