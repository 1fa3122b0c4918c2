package io.spillcache.internal.bench.store;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ForkJoinPool;

/** The contenders. Where a peer has variants, all run, and the best one counts in each row. */
public enum Engine {
  SPILLCACHE("Spillcache"),
  SPILLCACHE_AIO("io_uring refused"),
  SPILLCACHE_JDK("JDK-only path"),
  SPILLCACHE_ROCKSDB("RocksDB back end"),
  SPILLCACHE_TTL("with a time to live"),
  SPILLCACHE_BESIDE_FLASH("with flash"),
  OBJECTS("ObjectCache"),
  OBJECTS_FRONT("with a front"),
  CAFFEINE("Caffeine"),
  CAFFEINE_CALLER_RUNS("Caffeine"),
  CAFFEINE_SHARING("Caffeine, sharing"),
  CAFFEINE_SHARING_CALLER_RUNS("Caffeine, sharing"),
  OHC_LINKED("OHC"),
  OHC_CHUNKED("OHC"),
  EHCACHE("Ehcache"),
  ROCKSDB("RocksDB"),
  SOFT_INDEX("SoftIndexFileStore");

  private final String column;

  Engine(String column) {
    this.column = column;
  }

  /** Its heading in tables, which variants share. */
  public String column() {
    return column;
  }

  public static List<String> columns(List<Engine> engines) {
    return engines.stream().map(Engine::column).toList();
  }

  /** Its name on the command line. */
  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Whether it keeps its items on the Java heap. */
  public boolean onHeap() {
    return name().startsWith("CAFFEINE");
  }

  public boolean isPeer() {
    return !name().startsWith("SPILLCACHE") && !name().startsWith("OBJECTS");
  }

  /** The flags that its JVM cannot do without. OHC reaches into the JDK's buffers. */
  public List<String> flags() {
    return this == OHC_LINKED || this == OHC_CHUNKED
        ? List.of("--add-exports=java.base/sun.nio.ch=ALL-UNNAMED")
        : List.of();
  }

  /** An empty store, with its files in {@code dir}. */
  public Store open(Sizing sizing, Path dir) {
    return switch (this) {
      case SPILLCACHE, SPILLCACHE_JDK, SPILLCACHE_ROCKSDB ->
          new SpillcacheStore(HybridCache.create(config(sizing, dir).build()));
      case SPILLCACHE_AIO -> {
        Seccomp.refuseIoUring();
        yield SPILLCACHE.open(sizing, dir);
      }
      case SPILLCACHE_TTL ->
          new SpillcacheStore(
              HybridCache.create(config(sizing, dir).defaultTtl(Duration.ofDays(1)).build()));
      case SPILLCACHE_BESIDE_FLASH ->
          SPILLCACHE.open(Sizing.hybrid(sizing.ram(), 2 * sizing.ram(), sizing.valueSize()), dir);
      case OBJECTS, OBJECTS_FRONT ->
          new ObjectStore(
              HybridCache.create(config(sizing, dir).build()), this == OBJECTS ? 0 : 100_000);
      case CAFFEINE, CAFFEINE_SHARING ->
          new CaffeineStore(sizing, ForkJoinPool.commonPool(), this == CAFFEINE);
      case CAFFEINE_CALLER_RUNS, CAFFEINE_SHARING_CALLER_RUNS ->
          new CaffeineStore(sizing, Runnable::run, this == CAFFEINE_CALLER_RUNS);
      case OHC_LINKED -> new OhcStore(sizing, false);
      case OHC_CHUNKED -> new OhcStore(sizing, true);
      case EHCACHE -> new EhcacheStore(sizing, dir);
      case ROCKSDB -> new RocksDbStore(sizing, dir);
      case SOFT_INDEX -> throw new IllegalArgumentException(label() + " runs in Infinispan alone");
    };
  }

  /** Spillcache's configuration: the sizes, and otherwise the defaults. */
  public CacheConfig.Builder config(Sizing sizing, Path dir) {
    CacheConfig.Builder config =
        CacheConfig.builder().ramSize(sizing.ram()).nativeAccess(this != SPILLCACHE_JDK);
    if (sizing.flash() == 0) {
      return config;
    }
    Path flash = dir.resolve("flash");
    return config.nvm(
        this == SPILLCACHE_ROCKSDB
            ? NvmConfig.rocksDb(flash, sizing.flash())
            : NvmConfig.file(flash, sizing.flash()));
  }
}
