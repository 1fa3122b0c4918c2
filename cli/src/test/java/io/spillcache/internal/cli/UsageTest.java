package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UsageTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                   | Usage: spillcache
          repaly                               | Did you mean: spillcache replay
          replay --ram lots                    | "lots" is not a size
          replay --ram 64                      | --ram: ramSize is 64 bytes
          replay --nvm 1KiB                    | --nvm: nvm size is 1024 bytes
          replay --threads 0                   | --threads is 0
          replay --admission 1.5               | is not adaptive, all, reused or a probability
          replay --format keys                 | --format needs a TRACE
          replay - --skew 1                    | --skew is for the built-in workload
          replay - --format xml                | "xml" is not one of
          replay - --format ?                  | "?" is not one of
          replay - --columns colour=3          | --columns: "colour=3"
          replay no-such-file                  | no-such-file: no such file
          replay .                             | this is a directory
          replay -                             | standard input, line 3: size is "x"
          size -                               | standard input, line 3: size is "x"
          size --target-hit-ratio 90           | such as 0.9 or 90%
          size --dwpd NaN                      | --dwpd is NaN
          size --ram-price -1                  | --ram-price is -1
          size --admission budget              | needs --dwpd
          size --warm-up 1                     | --warm-up is 1
          size --value-size 8K..1K             | from small to large
          size - -                             | - is named twice
          size - --columns size=1+2            | only a key, or a date and a time
          size - --verify                      | needs a regular file
          size --report no/such/dir/r.html     | there is no directory
          size --report same --csv same        | would overwrite
          """)
  void badUsageExitsWith2AndNamesTheCause(String line, String message) {
    Cli run = Cli.run("key,size\na,1\nb,x\n", line);
    assertThat(run.err()).contains(message).doesNotContain("Exception", "\tat ");
    assertThat(run.out()).isEmpty();
    assertThat(run.status()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "replay", "size", "inspect", "drop"})
  void everyCommandHasHelp(String command) {
    assertThat(Cli.run("", command, "--help").text()).startsWith("Usage: spillcache " + command);
  }

  @Test
  void aNameCannotDriveTheTerminal() {
    assertThat(Cli.run("", "replay", "a\033[2J\nb").err())
        .contains("a\\x1b[2J\\x0ab")
        .hasLineCount(1);
  }
}
