package io.spillcache.internal.cli;

import static io.spillcache.internal.cli.text.BadInputException.require;

import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.cli.replay.ReplaySettings;
import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Supplier;

/** Checks sizes by the cache's own rules before any work is done, naming the option. */
final class Limits {
  private Limits() {}

  static void checkRam(long bytes) {
    check("--ram", () -> CacheConfig.builder().ramSize(bytes));
  }

  static void checkNvm(NvmConfig.Backend backend, long bytes) {
    if (bytes != 0) {
      check("--nvm", () -> ReplaySettings.nvm(backend, Path.of("."), bytes));
    }
  }

  static void checkRange(String option, long value, long max) {
    require(value >= 1 && value <= max, option, value, "from 1 to " + Text.count(max));
  }

  private static void check(String option, Supplier<?> setting) {
    try {
      Objects.requireNonNull(setting.get());
    } catch (IllegalArgumentException e) {
      throw new BadInputException(option + ": " + e.getMessage(), e);
    }
  }
}
