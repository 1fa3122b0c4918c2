package io.spillcache.internal.cli.trace;

import static io.spillcache.internal.cli.trace.TraceBytes.compress;
import static io.spillcache.internal.cli.trace.TraceBytes.oracleGeneral;
import static io.spillcache.internal.cli.trace.TraceBytes.read;
import static io.spillcache.internal.cli.trace.TraceBytes.utf8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.spillcache.internal.cli.text.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class BadTracesTest {
  static Stream<Arguments> namesTheLineAndTheCause() {
    return Stream.of(
        arguments("", "t: there are no requests"),
        arguments("key,size\n", "t: there are no requests"),
        arguments("key,size\na,1\nb,n/a\n", "t, line 3: size is \"n/a\""),
        arguments("Title\n\nkey,size\n\na,-2\n", "line 5: size is \"-2\""),
        arguments("key;size\na;1.000\n", "line 2: size is \"1.000\", but a thousands separator"),
        arguments("key,size\na,1,000\n", "line 2: the row has 3 fields, but must have 2"),
        arguments("key,size\na,1e99\n", "must be a whole number"),
        arguments("key,op,size\na,get,1\nb,ge", "line 3: the row has 2 fields"),
        arguments("key,op\na,fetch\n", "line 2: op is \"fetch\""),
        arguments("key,op\na,\u001b[2Jx\n", "line 2: op is"),
        arguments("key,size\n,1\n", "line 2: the key is empty"),
        arguments("size,key\n1,\"a\n2,b\n3,c\n", "line 2: a quote is misplaced or not closed"),
        arguments("size,key\n1,\"a\n2,\"b\"\n", "line 2: a quote is misplaced or not closed"),
        arguments("key,size\na,1\nb,2\nTotal,3\n", "line 4: the last row looks like totals"),
        arguments("key,op_count\na,99999999999\n", "line 2: count is"),
        arguments("key,time\na,01/02/2024\n", "line 2: time is \"01/02/2024\""),
        arguments("key,time\na,2024-02-30\n", "no such time"),
        arguments("key,time\na,1704164645\nb,1704164645000\n", "line 3: time is"),
        arguments("key,size,value_size\na,1,2\n", "line 1: both \"size\" and \"value_size\""),
        arguments("key,wire_size\na,1\n", "\"wire_size\" may be the size"),
        arguments("Block I/O trace\n1 a 10\n2 b 20\n", "line 1: this may be a header, or a title"),
        arguments("key,time\na,20240131120000\n", "looks like a date"),
        arguments("key,time\na,45364.41672\n", "looks like a spreadsheet's count of days"),
        arguments(
            "key,time\na,1.70672E+12\n", "line 2: time is \"1.70672E+12\", which a spreadsheet"),
        arguments(
            "key,size\n1.23457E+15,1\n", "line 2: key is \"1.23457E+15\", which a spreadsheet"),
        arguments("who,size\na,1\n", "line 1: no column is the key"),
        arguments("1,2,3\n4,5,6\n", "line 1: \"1,2,3\" has columns, but no header"),
        arguments("1 a 10\n2 b 20\n3 c\n", "line 3: the row has 2 fields"),
        arguments("1 a\n2 b 20\n3 c 30\n", "line 1: the row has 2 fields"),
        arguments("0,k,1,1,1,get,0\n0,k,1,1,1,touch,0\n", "line 2: op is \"touch\""),
        arguments(
            "[{\"key\": 1}]\n",
            "line 1: this is markup, a code fence, or JSON that is not an object a line"),
        arguments(
            "{\"key\": 1}\n{\"key\": 2}\n{\"key\": \n", "line 3: it is not one whole JSON object"),
        arguments("{\"who\": 1}\n", "no column is the key among \"who\""),
        arguments("#Fields: date cs-uri-stem\n2025-03-01 /a 7\n", "line 2: it has 3 fields"),
        arguments(
            "h - - [01/Mar/2025:10:00:00 +0000] \"GET /a HTTP/1.1\" OK\n",
            "line 1: it is not of the form"),
        arguments("1.5 [0 lua] \"GET\" \"a\n", "line 1: a quote is not closed"),
        arguments(
            "OK\n1.5 [0 lua] \"PING\"\n",
            "no requests in it, only lines that are none: 1 \"PING\""),
        arguments("key,ttl\na,soon\n", "line 2: ttl is \"soon\""),
        arguments("key,time\na,Sat Mar 01 10:00:00 XYZ 2025\n", "no such zone"),
        arguments("PK\3\4 and so on", "zip archive"));
  }

  @ParameterizedTest
  @MethodSource
  void namesTheLineAndTheCause(String text, String message) {
    assertRefused(utf8(text), message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a\n", "key,size\na,1\n", "key,size\na,1\n\""})
  void refusesAnEndlessLineWithoutReadingItAll(String start) {
    byte[] prefix = utf8(start + (start.endsWith("\n") ? start.repeat(200) : ""));
    InputStream endless =
        new InputStream() {
          int position;

          @Override
          public int read() {
            assertThat(position).isLessThan(1 << 20);
            return position++ < prefix.length ? prefix[position - 1] : 'x';
          }

          @Override
          public int read(byte[] into, int offset, int length) {
            into[offset] = (byte) read();
            return 1;
          }
        };
    assertThatThrownBy(() -> read(endless, TraceSettings.DEFAULT))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("limit of 65,536 bytes");
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "xz", "zstd", "bzip2"})
  void refusesATruncatedArchive(String codec) throws IOException {
    for (byte[] plain :
        List.of(oracleGeneral(1, 20_000), utf8("key,size\n" + "a,1\n".repeat(99_000)))) {
      byte[] packed = compress(codec, plain);
      assertRefused(Arrays.copyOf(packed, packed.length - 3), codec + " data is truncated");
    }
  }

  @Test
  void refusesATruncatedOrShiftedBinaryTrace() {
    byte[] whole = oracleGeneral(1_704_164_645, 200);
    assertRefused(Arrays.copyOf(whole, whole.length - 5), "record 200: the file is truncated");
    System.arraycopy(whole, 2403, whole, 2400, 2000);
    assertRefused(whole, "record 101: the next access");
  }

  @Test
  void refusesNoiseAndZeros() {
    byte[] bytes = new byte[4800];
    assertRefused(bytes, "binary data");
    new SplittableRandom(1).nextBytes(bytes);
    assertRefused(bytes, "binary data");
  }

  @Test
  void damageGivesRequestsOrAMessageAndNothingElse() throws IOException {
    byte[] table =
        utf8("time,key,op,size,ttl\n2024-01-02T03:04:05Z,\"a\",get,1,0\n2024-01-02,b,set,2e3,9\n");
    List<byte[]> seeds =
        List.of(
            table,
            utf8("0,k,1,1,1,get,0\n1,k,1,1,1,set,0\n"),
            utf8("1 a 2\n3 b 4\n"),
            oracleGeneral(1, 3),
            compress("gzip", table));
    byte[] marks = utf8(",;\t \"\n\r#0.-e\0");
    SplittableRandom random = new SplittableRandom(2);
    int refused = 0;
    for (int i = 0; i < 1500; i++) {
      byte[] bytes = seeds.get(i % seeds.size()).clone();
      for (int changes = random.nextInt(1, 5); changes > 0; changes--) {
        bytes[random.nextInt(bytes.length)] =
            random.nextBoolean() ? marks[random.nextInt(marks.length)] : (byte) random.nextInt();
      }
      try {
        assertThat(read(bytes)).isNotEmpty().allMatch(r -> r.size() >= 0 && r.time() >= 0);
      } catch (BadInputException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(100, 1400);
  }

  private static void assertRefused(byte[] bytes, String message) {
    assertThatThrownBy(() -> read(bytes))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
