package io.spillcache.internal.nvm.device;

import java.io.IOException;
import org.rocksdb.RocksDBException;
import org.rocksdb.Status;

/** Tells a damaged database from one that cannot be opened just now. */
final class RocksDamage {
  private RocksDamage() {}

  static boolean explains(IOException failure) {
    Status status = failure.getCause() instanceof RocksDBException rocks ? rocks.getStatus() : null;
    if (status == null) {
      return false;
    }
    return switch (status.getCode()) {
      // A missing database is an invalid argument.
      case Corruption, NotFound, InvalidArgument -> true;
      // The binding has no subcode for a missing file. These words are RocksDB's, not the locale's.
      case IOError -> String.valueOf(failure.getMessage()).contains("No such file or directory");
      default -> false;
    };
  }
}
