package io.spillcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FromPropertiesTest {
  private static CacheConfig read(String text) throws IOException {
    Properties properties = new Properties();
    properties.load(new StringReader(text.replace(';', '\n')));
    return CacheConfig.fromProperties(properties);
  }

  @Test
  void everyPropertyIsApplied() throws IOException {
    CacheConfig config =
        read(
            """
            name = pages
            ram-size = 1.5G
            default-ttl = 6h
            persistence = state
            shared-memory-directory = shm
            native-access = FALSE\s
            nvm.path = flash
            nvm.size = 512mb
            nvm.backend = RocksDB
            nvm.admission = adaptive
            nvm.write-budget = 2TiB
            nvm.compression = zstd
            nvm.save-on-shutdown = 30s
            """);
    assertThat(config.name()).isEqualTo("pages");
    assertThat(config.ramSize()).isEqualTo(3L << 29);
    assertThat(config.defaultTtl()).contains(Duration.ofHours(6));
    assertThat(config.persistence().orElseThrow()).endsWithRaw(Path.of("state"));
    assertThat(config.sharedMemoryDirectory().orElseThrow()).endsWithRaw(Path.of("shm"));
    assertThat(config.nativeAccess()).isFalse();
    NvmConfig nvm = config.nvm().orElseThrow();
    assertThat(nvm.path()).endsWithRaw(Path.of("flash"));
    assertThat(nvm.bytes()).isEqualTo(512 << 20);
    assertThat(nvm.backend()).isEqualTo(NvmConfig.Backend.ROCKSDB);
    assertThat(nvm.admission()).isEqualTo(Admission.adaptive());
    assertThat(nvm.writeBudget()).hasValue(2L << 40);
    assertThat(nvm.compression()).isEqualTo(Compression.ZSTD);
    assertThat(nvm.saveOnShutdown()).contains(Duration.ofSeconds(30));
  }

  @Test
  void whatIsLeftOutKeepsItsDefault() throws IOException {
    assertThat(read("ram-size=16MiB;nvm.path=f;nvm.size=1G"))
        .hasToString(
            CacheConfig.builder()
                .ramSize(16 << 20)
                .nvm(NvmConfig.file(Path.of("f"), 1 << 30))
                .build()
                .toString());
  }

  @ParameterizedTest
  @CsvSource({
    "30s, PT30S",
    "1.5 h, PT90M",
    "250ms, PT0.25S",
    "2d, P2D",
    "PT6H, PT6H",
    "10M, PT10M"
  })
  void durationsReadInBothForms(String text, Duration expected) throws IOException {
    assertThat(read("ram-size=1M;default-ttl=" + text).defaultTtl()).contains(expected);
  }

  @Test
  void defaultsNumbersAndAByteOrderMarkAreUnderstood() throws IOException {
    Properties defaults = new Properties();
    defaults.setProperty("name", "inherited");
    Properties properties = new Properties(defaults);
    properties.put("ram-size", 2 << 20);
    assertThat(CacheConfig.fromProperties(properties).name()).isEqualTo("inherited");
    assertThat(CacheConfig.fromProperties(properties).ramSize()).isEqualTo(2 << 20);
    assertThat(read("\uFEFFram-size=1M").ramSize()).isEqualTo(1 << 20);
    assertThat(read("\uFEFF# a comment;ram-size=1M").ramSize()).isEqualTo(1 << 20);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          name=a | ram-size is not set
          ram_size=1M | "ram_size" is unknown
          ram-size=lots | ram-size: "lots" is not a size
          ram-size=64 | ram-size: "64" is refused
          ram-size=1M;default-ttl=30 | default-ttl: "30" is not a duration
          ram-size=1M;default-ttl=0 | default-ttl: "0" is refused
          ram-size=1M;native-access=no | native-access: "no" is not one of true, false
          ram-size=1M;persistence= | persistence: "" is not a path
          ram-size=1M;nvm.size=1G | nvm.path is not set
          ram-size=1M;nvm.path=f | nvm.size is not set
          ram-size=1M;nvm.path=f;nvm.size=1K | nvm.size: "1K" is refused
          ram-size=1M;nvm.path=f;nvm.size=1G;nvm.backend=ssd | nvm.backend: "ssd" is not one of
          ram-size=1M;nvm.path=f;nvm.size=1G;nvm.admission=2 | nvm.admission: "2" is not
          ram-size=1M;nvm.path=f;nvm.size=1G;nvm.compression=lz4 | nvm.compression: "lz4" is refused
          """)
  void aFaultNamesItsProperty(String text, String complaint) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> read(text))
        .withMessageContaining(complaint);
  }
}
