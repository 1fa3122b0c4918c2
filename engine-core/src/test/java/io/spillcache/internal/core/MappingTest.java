package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MappingTest {
  private static final int READ_WRITE = 2;

  @BeforeEach
  void needsLibc() {
    assumeTrue(Libc.available());
  }

  @Test
  void aMappingIsWholePagesOfTheLargestSizeAndIsGivenBack() throws IOException {
    Mapping mapping = Mapping.anonymous(4096, false);
    mapping.buffer.put(4095, (byte) 1);

    assertThat(mapping.start % (64 << 10)).isZero();
    assertThat(mapping.length).isEqualTo(64 << 10);
    mapping.discard();
    assertThat(mapping.buffer.get(4095)).isZero();
  }

  @Test
  void aRangeBehindAHeaderOfFourKibibytesLiesInWholePagesToo(@TempDir Path directory)
      throws IOException {
    Path file = Files.write(directory.resolve("memory"), new byte[128 << 10]);
    int fd = Libc.open(Libc.pathOf(file), READ_WRITE, 0);
    try {
      Mapping mapping = Mapping.ofFile(fd, 4096, 64 << 10);
      mapping.buffer.put(0, (byte) 7);

      assertThat(mapping.start % (64 << 10)).isZero();
      assertThat(mapping.length).isEqualTo(128 << 10);
      mapping.discard();
    } finally {
      Libc.close(fd);
    }
    assertThat(Files.readAllBytes(file)[4096]).isEqualTo((byte) 7);
  }

  @Test
  void aMappingThatTheSystemRefusesIsAnError() {
    assertThatThrownBy(() -> Mapping.ofFile(-1, 4096, 4096))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("cannot map");
  }
}
