package io.spillcache.internal.it.scenario;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.Compression;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.Pool;
import io.spillcache.WriteHandle;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class BadInputTest extends Scenario {
  private static final byte[] BYTE = {1};

  private static void refused(ThrowingCallable call, String... words) {
    assertThatIllegalArgumentException().isThrownBy(call).withMessageContainingAll(words);
  }

  private static void tooLate(ThrowingCallable call, String... words) {
    assertThatIllegalStateException().isThrownBy(call).withMessageContainingAll(words);
  }

  private List<Consumer<byte[]>> callsWithAKey() {
    return List.of(
        key -> cache.allocate(key, 1).close(),
        key -> cache.allocate(key, 1, Duration.ofDays(1)).close(),
        key -> cache.put(key, BYTE),
        key -> cache.put(key, BYTE, Duration.ofDays(1)),
        key -> cache.find(key).close(),
        key -> cache.findFast(key).close(),
        key -> cache.peek(key).close(),
        key -> cache.findToWrite(key).close(),
        key -> cache.get(key),
        key -> cache.get(key, new byte[1]),
        key -> cache.getAsync(key).join(),
        key -> cache.getAllAsync(Arrays.asList(BYTE, key)).join(),
        key -> cache.remove(key));
  }

  @InRam
  void aKeyPastItsLimitsIsRefusedByEveryCall(Setup setup) {
    start(setup);
    for (Consumer<byte[]> call : callsWithAKey()) {
      refused(() -> call.accept(new byte[0]), "key is 0 bytes", "1 to 16384");
      refused(() -> call.accept(new byte[16_385]), "key is 16385 bytes", "1 to 16384");
      assertThatNullPointerException()
          .isThrownBy(() -> call.accept(null))
          .withMessage("key is null");
      call.accept(new byte[16_384]);
    }
    refused(() -> cache.get("é".repeat(8193)), "16386 bytes");
    refused(() -> cache.put("a\ud800", BYTE), "U+D800", "index 1", "valid Unicode");
    refused(() -> cache.find("\udc00\ud800"), "U+DC00", "index 0");
    assertThat(cache.stats().items()).isZero();
  }

  @InRam
  void aSizeOrTimeToLivePastItsLimitsIsRefusedAndHarmsNothing(Setup setup) {
    start(setup);
    put("k", 1, 100);
    refused(() -> cache.allocate("k", -1), "value is -1 bytes", "0 to 65536");
    refused(() -> cache.allocate("k", 65_537), "value is 65537 bytes", "0 to 65536");
    refused(() -> cache.allocate("k", Integer.MAX_VALUE), "2147483647 bytes");
    refused(() -> cache.put("other", new byte[65_537]), "value is 65537 bytes", "0 to 65536");
    refused(() -> cache.allocate("k", 1, Duration.ZERO), "ttl is PT0S", "positive");
    refused(() -> cache.put("other", BYTE, Duration.ofSeconds(-1)), "ttl is PT-1S", "positive");
    try (WriteHandle item = cache.findToWrite("k")) {
      refused(() -> item.setTtl(Duration.ZERO), "ttl is PT0S", "positive");
      refused(() -> cache.allocateChainedItem(item, 65_537), "65537 bytes");
    }
    assertThat(version("k")).isEqualTo(1);
  }

  @InRam
  void aHandleInTheWrongStateIsRefusedAndHarmsNothing(Setup setup) {
    start(setup);
    WriteHandle item = allocate("k", 1, 100);
    assertThat(cache.insert(item)).isTrue();
    tooLate(() -> cache.insert(item), "inserted only once");
    tooLate(() -> cache.insertOrReplace(item), "inserted only once");
    put("k", 2, 100);
    tooLate(() -> cache.insertOrReplace(item), "inserted only once");
    item.close();

    List<Consumer<WriteHandle>> uses =
        List.of(
            WriteHandle::memory,
            WriteHandle::bytes,
            WriteHandle::key,
            WriteHandle::size,
            WriteHandle::creationTime,
            WriteHandle::expiryTime,
            WriteHandle::chainedItems,
            handle -> handle.setTtl(Duration.ofDays(1)),
            cache::insert,
            cache::insertOrReplace,
            cache::popChainedItem,
            handle -> cache.allocateChainedItem(handle, 1));
    try (WriteHandle empty = cache.findToWrite("missing")) {
      for (Consumer<WriteHandle> use : uses) {
        tooLate(() -> use.accept(item), "handle is closed");
        tooLate(() -> use.accept(empty), "handle is empty");
      }
    }
    tooLate(item::isPresent, "handle is closed");
    tooLate(item::retain, "handle is closed");
    tooLate(item::toSemiFuture, "handle is closed");
    tooLate(() -> cache.remove(item), "handle is closed");
    try (HybridCache other = HybridCache.create(config.build());
        WriteHandle foreign = other.allocate("k", 1)) {
      refused(() -> cache.insertOrReplace(foreign), "this cache");
      refused(() -> cache.remove(foreign), "this cache");
    }
    assertThat(version("k")).isEqualTo(2);
  }

  @Everywhere
  void everyCallIsRefusedAfterClose(Setup setup) {
    config.name("users");
    start(setup);
    Pool pool = cache.addPool("pool", 1000);
    WriteHandle item = cache.allocate("k", 1);
    auditBeforeTheEnd();
    cache.close();
    cache.close();

    callsWithAKey().forEach(call -> tooLate(() -> call.accept(BYTE), "users is closed"));
    tooLate(() -> cache.insert(item), "users is closed");
    item.close();
    List.<ThrowingCallable>of(
            cache::stats,
            cache::flush,
            cache::clear,
            cache::pools,
            () -> cache.pool("pool"),
            () -> cache.addPool("another", 1),
            () -> cache.forEach(visited -> {}),
            pool::stats,
            () -> pool.resize(1),
            () -> pool.put("k", BYTE),
            () -> pool.allocate("k", 1))
        .forEach(call -> tooLate(call, "users is closed"));
  }

  @Test
  void anImpossibleConfigurationNamesTheSettingTheValueAndTheRule() {
    Path path = directory.resolve("flash");
    NvmConfig nvm = NvmConfig.file(path, MIB);
    refused(CacheConfig.builder()::build, "ramSize", "required");
    refused(() -> config.ramSize(MIB - 1), "ramSize is 1048575", "from 1 MiB");
    refused(() -> config.ramSize(Long.MAX_VALUE), "ramSize is 9223372036854775807", "to 4 TiB");
    refused(() -> config.defaultTtl(Duration.ZERO), "defaultTtl is PT0S", "positive");
    refused(() -> config.name(" "), "name is \" \"", "blank");
    refused(() -> NvmConfig.file(path, MIB - 1), "nvm size is 1048575", "from 1 MiB");
    refused(() -> NvmConfig.rocksDb(path, MIB), "nvm size is 1048576", "from 16 MiB");
    refused(() -> nvm.withWriteBudget(0), "writeBudget is 0", "positive");
    refused(() -> nvm.withMaxSpillWait(Duration.ofSeconds(-1)), "maxSpillWait is PT-1S");
    refused(() -> nvm.withCompression(Compression.LZ4), "compression is LZ4", "RocksDB");
    for (double p : new double[] {-0.1, 1.1, Double.NaN}) {
      refused(() -> Admission.probability(p), "probability is " + p, "0 to 1");
    }
    assertThat(directory).isEmptyDirectory();
  }

  @OnFlash
  void somebodyElsesFileOrDirectoryIsRefusedAndLeftUntouched(Setup setup) throws IOException {
    Path file = Files.writeString(directory.resolve("thesis"), "years of work");
    Path zeros = Files.write(directory.resolve("disk image"), new byte[2 * MIB]);
    Path database = Files.createDirectory(directory.resolve("database"));
    Path current = Files.writeString(database.resolve("CURRENT"), "MANIFEST-000005\n");
    config.nativeAccess(setup.nativeAccess());

    for (Path path : List.of(file, zeros, database)) {
      CacheConfig foreign = config.nvm(setup.flash(path, flashBytes)).build();
      refused(() -> HybridCache.create(foreign), path.getFileName().toString(), "left untouched");
      refused(() -> HybridCache.open(foreign), path.getFileName().toString(), "left untouched");
    }

    assertThat(file).hasContent("years of work");
    assertThat(Arrays.equals(Files.readAllBytes(zeros), new byte[2 * MIB])).isTrue();
    assertThat(current).hasContent("MANIFEST-000005\n");
    assertThat(database.toFile().list()).containsExactly("CURRENT");
  }

  @OnFlash
  void aStartThatFailsLetsGoOfTheFlashPath(Setup setup) {
    config.clock(
        () -> {
          throw new UnsupportedOperationException("no time");
        });
    assertThatThrownBy(() -> start(setup)).hasMessage("no time");
    config.clock(InstantSource.system());
    start(setup);
    put("k", 1, 100);
    spillAll();
    assertThat(version("k")).isEqualTo(1);
  }
}
