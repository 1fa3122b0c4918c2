package io.spillcache;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.spillcache.internal.api.Ttl;
import io.spillcache.internal.settings.ConfigProperties;
import io.spillcache.internal.settings.Notation;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A cache's settings. Immutable. A bad value is refused at once, naming the setting and the rule.
 */
public final class CacheConfig {
  private static final long MIN_RAM = 1L << 20;
  private static final long MAX_RAM = 4L << 40;

  private final long ramSize;
  private final @Nullable NvmConfig nvm;
  private final @Nullable Path persistence;
  private final @Nullable Path sharedMemoryDirectory;
  private final @Nullable Consumer<RemovedItem> removeCallback;
  private final @Nullable Duration defaultTtl;
  private final InstantSource clock;
  private final @Nullable Executor executor;
  private final boolean nativeAccess;
  private final boolean leakDetection;
  private final String name;

  private CacheConfig(Builder builder) {
    ramSize = builder.ramSize;
    nvm = builder.nvm;
    persistence = builder.persistence;
    sharedMemoryDirectory = builder.sharedMemoryDirectory;
    removeCallback = builder.removeCallback;
    defaultTtl = builder.defaultTtl;
    clock = builder.clock;
    executor = builder.executor;
    nativeAccess = builder.nativeAccess;
    leakDetection = builder.leakDetection;
    name = builder.name;
  }

  /**
   * The configuration that properties describe. Only {@code ram-size} is required. The others are
   * {@code name}, {@code default-ttl}, {@code persistence}, {@code shared-memory-directory}, {@code
   * native-access}, and for flash {@code nvm.path}, {@code nvm.size}, {@code nvm.backend}, {@code
   * nvm.admission}, {@code nvm.write-budget}, {@code nvm.compression} and {@code
   * nvm.save-on-shutdown}. Sizes read as {@code 64MiB} or {@code 1.5G}, and durations as {@code
   * 30s}, {@code 6h} or {@code PT6H}.
   *
   * @throws IllegalArgumentException naming the property, if one is unknown, missing or bad
   */
  public static CacheConfig fromProperties(Properties properties) {
    return builder(properties).build();
  }

  /**
   * The bytes of a size as properties write it, for a setting of your own such as a pool's.
   *
   * @throws IllegalArgumentException if the text is not a size
   */
  public static long parseSize(String text) {
    return Notation.read(text, Notation::size);
  }

  /**
   * A duration as properties write it.
   *
   * @throws IllegalArgumentException if the text is not a duration
   */
  public static Duration parseDuration(String text) {
    return Notation.read(text, Notation::duration);
  }

  /** A builder, of which only {@link Builder#ramSize} is required. */
  public static Builder builder() {
    return new Builder();
  }

  /** A builder that starts as {@link #fromProperties} would, to add what text cannot say. */
  public static Builder builder(Properties properties) {
    return ConfigProperties.read(Objects.requireNonNull(properties, "properties is null"));
  }

  /** The bound on the RAM tier, in bytes. */
  public long ramSize() {
    return ramSize;
  }

  /** The flash tier, if any. */
  public Optional<NvmConfig> nvm() {
    return Optional.ofNullable(nvm);
  }

  /** The persistence directory, if any. */
  public Optional<Path> persistence() {
    return Optional.ofNullable(persistence);
  }

  /** The shared-memory directory, if one was chosen. */
  public Optional<Path> sharedMemoryDirectory() {
    return Optional.ofNullable(sharedMemoryDirectory);
  }

  /** The remove callback, if any. */
  public Optional<Consumer<RemovedItem>> removeCallback() {
    return Optional.ofNullable(removeCallback);
  }

  /** The default time to live, if any. */
  public Optional<Duration> defaultTtl() {
    return Optional.ofNullable(defaultTtl);
  }

  /** The clock. */
  public InstantSource clock() {
    return clock;
  }

  /** The executor, if one was chosen. */
  public Optional<Executor> executor() {
    return Optional.ofNullable(executor);
  }

  /** Whether the cache may call libc. */
  public boolean nativeAccess() {
    return nativeAccess;
  }

  /** Whether leaked handles are reported. */
  public boolean leakDetection() {
    return leakDetection;
  }

  /** The cache's name. */
  public String name() {
    return name;
  }

  @Override
  public String toString() {
    return "CacheConfig["
        + name
        + ", ramSize="
        + ramSize
        + ", nvm="
        + nvm
        + ", persistence="
        + persistence
        + "]";
  }

  /** Collects settings. Not thread-safe. */
  public static final class Builder {
    private long ramSize;
    private @Nullable NvmConfig nvm;
    private @Nullable Path persistence;
    private @Nullable Path sharedMemoryDirectory;
    private @Nullable Consumer<RemovedItem> removeCallback;
    private @Nullable Duration defaultTtl;
    private InstantSource clock = InstantSource.system();
    private @Nullable Executor executor;
    private boolean nativeAccess = true;
    private boolean leakDetection;
    private String name = "spillcache";

    private Builder() {}

    /** Bounds the whole RAM tier, its index included: from 1 MiB to 4 TiB. Required. */
    @CanIgnoreReturnValue
    public Builder ramSize(long bytes) {
      if (bytes < MIN_RAM || bytes > MAX_RAM) {
        throw new IllegalArgumentException(
            "ramSize is "
                + bytes
                + " bytes, but must be from 1 MiB ("
                + MIN_RAM
                + " bytes) to 4 TiB");
      }
      ramSize = bytes;
      return this;
    }

    /** Adds a flash tier. Without one the cache is RAM only. */
    @CanIgnoreReturnValue
    public Builder nvm(NvmConfig nvm) {
      this.nvm = Objects.requireNonNull(nvm, "nvm is null");
      return this;
    }

    /** Makes the cache outlive its process. The directory identifies it and holds its metadata. */
    @CanIgnoreReturnValue
    public Builder persistence(Path directory) {
      persistence = Objects.requireNonNull(directory, "persistence is null");
      return this;
    }

    /**
     * Where a persistent cache maps its memory. Default: {@code /dev/shm} if it is writable, else
     * the persistence directory.
     */
    @CanIgnoreReturnValue
    public Builder sharedMemoryDirectory(Path directory) {
      sharedMemoryDirectory = Objects.requireNonNull(directory, "sharedMemoryDirectory is null");
      return this;
    }

    /**
     * Runs exactly once for each inserted item, when it has left both tiers and its last handle is
     * closed. It runs on the thread whose call ended the item, or on a worker, on several at once,
     * never on an I/O thread or under the cache's locks, and may call the cache. What it throws is
     * counted and logged.
     */
    @CanIgnoreReturnValue
    public Builder removeCallback(Consumer<RemovedItem> callback) {
      removeCallback = Objects.requireNonNull(callback, "removeCallback is null");
      return this;
    }

    /** The time to live of items that are given none. Default: they do not expire. */
    @CanIgnoreReturnValue
    public Builder defaultTtl(Duration ttl) {
      Ttl.millis("defaultTtl", ttl);
      defaultTtl = ttl;
      return this;
    }

    /**
     * The time for expiry and the write budget. Any of the cache's threads may read it, under locks
     * too, so it must be quick and must not call the cache. Default: the system clock.
     */
    @CanIgnoreReturnValue
    public Builder clock(InstantSource clock) {
      this.clock = Objects.requireNonNull(clock, "clock is null");
      return this;
    }

    /** Where futures complete. Default: the cache's own workers. It is never an I/O thread. */
    @CanIgnoreReturnValue
    public Builder executor(Executor executor) {
      this.executor = Objects.requireNonNull(executor, "executor is null");
      return this;
    }

    /** Whether to use huge pages and io_uring where Linux allows. False uses the JDK alone. */
    @CanIgnoreReturnValue
    public Builder nativeAccess(boolean allowed) {
      nativeAccess = allowed;
      return this;
    }

    /**
     * Whether to log where a handle was opened that was dropped without being closed. It costs a
     * stack trace for each handle. Default: off.
     */
    @CanIgnoreReturnValue
    public Builder leakDetection(boolean on) {
      leakDetection = on;
      return this;
    }

    /** Names the cache in metrics, logs and threads. Default: {@code spillcache}. */
    @CanIgnoreReturnValue
    public Builder name(String name) {
      if (Objects.requireNonNull(name, "name is null").isBlank()) {
        throw new IllegalArgumentException("name is \"" + name + "\", but must not be blank");
      }
      this.name = name;
      return this;
    }

    /**
     * The configuration.
     *
     * @throws IllegalArgumentException if {@link #ramSize} was not set
     */
    public CacheConfig build() {
      if (ramSize == 0) {
        throw new IllegalArgumentException("ramSize is not set, but is required: from 1 MiB");
      }
      return new CacheConfig(this);
    }
  }
}
