package io.spillcache.internal.cli.trace;

import static io.spillcache.internal.cli.trace.TraceBytes.brief;
import static io.spillcache.internal.cli.trace.TraceBytes.compress;
import static io.spillcache.internal.cli.trace.TraceBytes.input;
import static io.spillcache.internal.cli.trace.TraceBytes.reading;
import static io.spillcache.internal.cli.trace.TraceBytes.utf8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.spillcache.internal.cli.trace.TraceBytes.Reading;
import io.spillcache.internal.cli.trace.TraceBytes.Seen;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MergeTest {
  private static Reading merged(String... texts) {
    return reading(
        IntStream.range(0, texts.length).mapToObj(i -> input("t" + i, utf8(texts[i]))).toList(),
        TraceSettings.DEFAULT);
  }

  @Test
  void mergesByTimeWhateverTheOrderFormatOrPacking() throws IOException {
    List<Input> inputs =
        List.of(
            input("late", utf8("{\"ts\":1700000004000,\"key\":\"x\",\"size\":null}\n")),
            Input.of(new ByteArrayInputStream(utf8("1700000001 y 2\n1700000003 y 4\n")), "pipe", 0),
            input(
                "early",
                compress("gzip", utf8("time,key,size\n1700000000,x,1\n1700000003,x,5\n"))));
    assertThat(brief(reading(inputs, TraceSettings.DEFAULT).requests()))
        .isEqualTo("READ:a:1 READ:b:2 READ:b:4 READ:a:5 READ:a:5");
  }

  @Test
  void tracesWithNoTimesFollowEachOther() {
    Reading both = merged("key,size\nx,1\nx,2\n", "key,size\ny,3\n");
    assertThat(brief(both.requests())).isEqualTo("READ:a:1 READ:a:2 READ:b:3");
    assertThat(both.assumptions()).singleElement().asString().contains("order given");
  }

  @Test
  void aTraceWithTimesAndOneWithoutAreRefused() {
    assertThatThrownBy(() -> merged("1 x 1\n", "x\n"))
        .hasMessageContaining("t0 and t1 cannot be merged by time");
  }

  @Test
  void anEmptyRotatedLogIsOnlyRemarkedOn() {
    Reading rest = merged("", "time,key\n", "time,key,op\n1,x,expired\n2,x,get\n");
    assertThat(rest.requests()).hasSize(1);
    assertThat(rest.warnings())
        .containsExactly(
            "There are no requests in t0, t1.",
            "Lines that read, write or delete no value are left out: 1 \"expired\".");
    assertThatThrownBy(() -> merged("", "")).hasMessageContaining("no requests in any");
  }

  @Test
  void aFaultNamesItsOwnFile() {
    assertThatThrownBy(() -> merged("1 x 1\n", "1 x 1\n2 x 2\n3 x y\n"))
        .hasMessageStartingWith("t1, line 3");
  }

  @Test
  void rotatedLogsAreOpenOneAtATime() {
    int[] open = new int[2];
    List<Input> inputs = new ArrayList<>();
    for (int file = 20; file > 0; file--) {
      byte[] bytes = utf8((10 * file) + " x 1\n" + (10 * file + 5) + " y 1\n");
      Input.Opener counting =
          () -> {
            open[1] = Math.max(open[1], ++open[0]);
            return new ByteArrayInputStream(bytes) {
              @Override
              public void close() {
                open[0]--;
              }
            };
          };
      inputs.add(new Input("t" + file, bytes.length, true, counting));
    }
    assertThat(reading(inputs, TraceSettings.DEFAULT).requests().stream().map(Seen::time).toList())
        .hasSize(40)
        .isSorted();
    assertThat(open).containsExactly(0, 1);
  }
}
