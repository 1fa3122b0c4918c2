package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.internal.nvm.FlashSpec;
import io.spillcache.internal.nvm.LogGeometry;
import io.spillcache.internal.ram.RamGeometry;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A cache stores its sizes and works out these figures anew at each start, so to change one is to
 * change a format. The fixtures cover only the smallest sizes.
 */
class StoredGeometryTest {
  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
                1048576,    1,    1048576,    8192,    1038328,    0
                8388607,    1,    8384512,   65504,    8310808,    0
                8388608,    2,    4194304,   32768,    4153336,    1
               16777215,    2,    8384512,   65504,    8310808,    1
               16777216,    4,    4194304,   32768,    4153336,    3
              100000000,    4,   24997888,  195296,   24769816,    3
              134217727,    4,   33550336,  262112,   33255448,    3
              134217728,    8,   16777216,  131072,   16613368,    6
              268435455,    8,   33550336,  262112,   33255448,    6
              268435456,   16,   16777216,  131072,   16613368,   12
            17179869184,   16, 1073741824, 8388608, 1063256056,   12
            17179869185,   17, 1010577408, 7895136, 1001633688,   12
           107374182400,  100, 1073741824, 8388608, 1063256056,   75
          4398046511104, 4096, 1073741824, 8388608, 1063256056, 3072
          """)
  void ram(long size, int shards, int shardBytes, int ghostBytes, int heapBytes, int shardOfHash) {
    RamGeometry geometry = RamGeometry.of(size);
    assertThat(geometry.shards()).isEqualTo(shards);
    assertThat(geometry.shardBytes()).isEqualTo(shardBytes);
    assertThat(geometry.ghostBytes()).isEqualTo(ghostBytes);
    assertThat(geometry.heapBytes()).isEqualTo(heapBytes);
    assertThat(geometry.shardOf(0xc000_0000_1234_5678L)).isEqualTo(shardOfHash);
  }

  /** The kind is a file, or RocksDB with that compression. */
  @ParameterizedTest
  @CsvSource(
      textBlock =
          """
          file,        1048576,        1032192,   16384,        16384,   16, 16, 32,  4,    65536
          file,        2097152,        2064384,   32768,        32768,   16, 17, 32,  4,    65536
          file,        8388608,        8257536,  131072,       131072,   16, 19, 32,  4,    65536
          file,       67108863,       66584576,  524288,       524288,   16, 22, 32,  4,    65536
          file,       67108864,       66060288, 1048576,      1048576,   16, 22, 32,  4,    65536
          file,     1000000000,      999292928, 1048576,      7340032,   16, 26, 30,  7,   131072
          file,     4294967296,     4293918720, 1048576,     32505856,   16, 28, 28, 10,   524288
          file,     4297064448,     4296015872, 1048576,     33554432,   32, 28, 28, 10,  1048576
          file,    17179869184,    17178820608, 1048576,    133169152,   32, 29, 27, 12,  2097152
          file,    68719476736,    68718428160, 1048576,    535822336,   64, 30, 26, 14,  8388608
          file,   500000000000,   499999834112, 1048576,   3905945600,  256, 31, 25, 16, 16777216
          file,  1099511627776,  1099510579200, 1048576,   8588886016,  256, 32, 24, 18, 16777216
          file, 17592186044416, 17592184995840, 1048576, 137437904896, 1024, 34, 22, 22, 16777216
          NONE,       16777216,       16777216,  262144,       262144,   16, 20, 32,  4,    65536
          NONE,     1000000000,      999292928, 1048576,      7340032,   16, 26, 30,  7,   131072
          NONE,    68719476736,    68719476736, 1048576,    536870912,   64, 30, 26, 14, 16777216
           LZ4,       16777216,       67108864,  262144,       524288,   16, 22, 32,  4,    65536
           LZ4,    68719476736,   274877906944, 1048576,   2147483648,  128, 31, 25, 16, 16777216
          ZSTD,     1000000000,     3997171712, 1048576,     30408704,   16, 28, 28, 10,   524288
          """)
  void flash(
      String kind,
      long size,
      long span,
      int segmentBytes,
      long regionBytes,
      int alignment,
      int locationBits,
      int tagBits,
      int partitionBits,
      int indexChunkBytes) {
    boolean file = kind.equals("file");
    LogGeometry geometry =
        new FlashSpec(!file, List.of(Path.of("flash")), size, file ? "NONE" : kind).geometry();
    assertThat(geometry.span()).isEqualTo(span);
    assertThat(geometry.segmentBytes()).isEqualTo(segmentBytes);
    assertThat(geometry.regionBytes()).isEqualTo(regionBytes);
    assertThat(geometry.alignment()).isEqualTo(alignment);
    assertThat(geometry.locationBits()).isEqualTo(locationBits);
    assertThat(geometry.tagBits()).isEqualTo(tagBits);
    assertThat(geometry.partitionBits()).isEqualTo(partitionBits);
    assertThat(geometry.indexChunkBytes()).isEqualTo(indexChunkBytes);
  }
}
