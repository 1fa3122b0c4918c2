package io.spillcache.internal.cli.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SizesTest {
  @ParameterizedTest
  @CsvSource({
    "64MiB,67108864",
    "1.5G,1610612736",
    "512mb,536870912",
    "4 KB,4096",
    "0,0",
    "100b,100"
  })
  void readsSizesAsPeopleTypeThem(String text, long bytes) {
    assertThat(Sizes.parse(text)).isEqualTo(bytes);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-1G", "1.5", "1,5G", "lots", "12x", "99999999P"})
  void refusesWhatIsNoSize(String text) {
    assertThatThrownBy(() -> Sizes.parse(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining('"' + text + '"');
  }

  @ParameterizedTest
  @CsvSource({
    "1000,'1,000 B',1000L",
    "1610612736,1.5 GiB,1536L << 20",
    "4294967296,4 GiB,4L << 30"
  })
  void writesSizes(long bytes, String readable, String java) {
    assertThat(Sizes.format(bytes)).isEqualTo(readable);
    assertThat(Sizes.java(bytes)).isEqualTo(java);
  }
}
