package io.spillcache.internal.cli.trace;

import static io.spillcache.internal.cli.trace.TraceBytes.compress;
import static io.spillcache.internal.cli.trace.TraceBytes.join;
import static io.spillcache.internal.cli.trace.TraceBytes.oracleGeneral;
import static io.spillcache.internal.cli.trace.TraceBytes.read;
import static io.spillcache.internal.cli.trace.TraceBytes.settings;
import static io.spillcache.internal.cli.trace.TraceBytes.utf8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.junit.jupiter.params.provider.Arguments.argumentSet;

import io.spillcache.internal.cli.trace.TraceBytes.Seen;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormatsTest {
  private static final String CLEAN =
      """
      time,key,op,size
      1704164645,café-au-lait,GET,1200
      1704164646,b,SET,30
      1704164647,café-au-lait,DELETE,0
      """;

  @Test
  void readsATable() {
    List<Seen> seen = read(CLEAN);
    assertThat(seen)
        .extracting(Seen::op, Seen::keySize, Seen::size, Seen::time)
        .containsExactly(
            tuple(Op.READ, 13, 1200L, 1704164645000L),
            tuple(Op.WRITE, 8, 30L, 1704164646000L),
            tuple(Op.DELETE, 13, 0L, 1704164647000L));
    assertThat(seen.get(0).id()).isEqualTo(seen.get(2).id()).isNotEqualTo(seen.get(1).id());
  }

  static Stream<Arguments> asPeopleSaveIt() {
    String quoted = CLEAN.replaceAll("[^,\n]+", "\"$0\"");
    return Stream.of(
        argumentSet("byte-order mark", utf8("\ufeff" + CLEAN)),
        argumentSet("UTF-16", ("\ufeff" + CLEAN).getBytes(StandardCharsets.UTF_16LE)),
        argumentSet("UTF-16 big-endian", CLEAN.getBytes(StandardCharsets.UTF_16)),
        argumentSet("UTF-16 with no mark", CLEAN.getBytes(StandardCharsets.UTF_16LE)),
        argumentSet("UTF-32", ("\ufeff" + CLEAN).getBytes(Charset.forName("UTF-32LE"))),
        argumentSet("UTF-32 big-endian", ("\ufeff" + CLEAN).getBytes(Charset.forName("UTF-32BE"))),
        argumentSet("CRLF", utf8(CLEAN.replace("\n", "\r\n"))),
        argumentSet("CR", utf8(CLEAN.replace("\n", "\r"))),
        argumentSet("no last line end", utf8(CLEAN.strip())),
        argumentSet("semicolons", utf8("sep=;\n" + CLEAN.replace(',', ';'))),
        argumentSet("tabs", utf8(CLEAN.replace(',', '\t'))),
        argumentSet("blanks", utf8("# " + CLEAN.replace(",", "   "))),
        argumentSet("quotes", utf8(quoted)),
        argumentSet("padded quotes", utf8(quoted.replace(",", ", "))),
        argumentSet(
            "header case", utf8(CLEAN.replace("time,key,op,size", "Time, KEY ,Op,Value Size"))),
        argumentSet("column order", utf8(CLEAN.replaceAll("(.*),(.*),(.*),(.*)", "$4,$3,$2,$1"))),
        argumentSet("blank rows", utf8("\n" + CLEAN.replace("\n", "\n\n  \n,,,\n"))),
        argumentSet("trailing separator", utf8(CLEAN.replace("\n", ",\n"))),
        argumentSet("title", utf8("Cache \"log, size and key\nID,4711\n\n" + CLEAN)),
        argumentSet("joined files", utf8(CLEAN.replace("1200\n", "1200\ntime,key,op,size\n"))),
        argumentSet(
            "spreadsheet numbers", utf8(CLEAN.replace("1200", "1.2E+03").replace("30", "30.0"))),
        argumentSet("milliseconds", utf8(CLEAN.replaceAll("170416464\\d", "$0000"))),
        argumentSet("nanoseconds", utf8(CLEAN.replaceAll("170416464\\d", "$0000000000"))),
        argumentSet("ISO", utf8(CLEAN.replaceAll("170416464(\\d)", "2024-01-02T03:04:0$1Z"))),
        argumentSet(
            "ISO with offset",
            utf8(CLEAN.replaceAll("170416464(\\d)", "2024-01-02 08:34:0$1.000+0530"))));
  }

  @ParameterizedTest
  @MethodSource
  void asPeopleSaveIt(byte[] saved) {
    assertThat(read(saved)).isEqualTo(read(CLEAN));
  }

  @Test
  void repeatsMetaRowsByTheirCount() {
    assertThat(
            read(
                "op_time,key,key_size,op,op_count,size,ttl\n5,a,48,GET_LEASE,2,0,0\n6,a,48,SET,1,87,60\n"))
        .extracting(Seen::op, Seen::keySize, Seen::size, Seen::ttl)
        .containsExactly(
            tuple(Op.READ, 48, 0L, 0L),
            tuple(Op.READ, 48, 0L, 0L),
            tuple(Op.WRITE, 48, 87L, 60_000L));
  }

  @Test
  void readsTwitterRowsEvenWithCommasInTheKey() {
    List<Seen> seen =
        read("0,key,17,0,1,gets,0\n1,q:a,b,20,99,1,incr,30\n2,q:a,c,20,0,1,delete,0\n");
    assertThat(seen)
        .extracting(Seen::op, Seen::keySize, Seen::size, Seen::time, Seen::ttl)
        .containsExactly(
            tuple(Op.READ, 17, 0L, 0L, 0L),
            tuple(Op.WRITE, 20, 99L, 1000L, 30_000L),
            tuple(Op.DELETE, 20, 0L, 2000L, 0L));
    assertThat(seen).extracting(Seen::id).doesNotHaveDuplicates();
  }

  @Test
  void readsScsiOperations() {
    assertThat(read("version,time,op,size,lbn\n1,5,2a,512,42\n1,5,28,512,42\n"))
        .extracting(Seen::op)
        .containsExactly(Op.WRITE, Op.READ);
  }

  @Test
  void readsTimeIdSize() {
    assertThat(read("My trace\n\n1 7 100\n2.5\t8   200\n"))
        .extracting(Seen::op, Seen::size, Seen::time)
        .containsExactly(tuple(Op.READ, 100L, 1000L), tuple(Op.READ, 200L, 2500L));
  }

  @Test
  void readsAKeyALineWhateverTheKeysLookLike() {
    List<Seen> seen = read("-12\nid\n/a?b=1,2\n\"open\n\n007\n7\r\n-12");
    assertThat(seen).hasSize(7).allMatch(r -> r.op() == Op.READ && r.size() == 1024);
    assertThat(seen.stream().map(Seen::id).distinct()).hasSize(6);
  }

  @Test
  void aHeaderOrATitleAboveKeysIsNoKey() {
    assertThat(read("Key\na\nb\n")).isEqualTo(read("a\nb\n"));
    assertThat(read("Page views in May\n\na\nb\n")).isEqualTo(read("a\nb\n"));
  }

  @Test
  void keysInACodePageStayDistinct() {
    assertThat(read("é\nè\n".getBytes(StandardCharsets.ISO_8859_1)))
        .extracting(Seen::id)
        .doesNotHaveDuplicates();
  }

  /** The other times start with the bytes of gzip's magic number and of byte-order marks. */
  @ParameterizedTest
  @ValueSource(ints = {0, 5_633_898, 0x088b1f, 0x1feff, 0xbfbbef})
  void readsOracleGeneral(int firstTime) {
    List<Seen> seen = read(oracleGeneral(firstTime, 5000));
    assertThat(seen).hasSize(5000);
    assertThat(seen.get(4999))
        .isEqualTo(new Seen(Op.READ, seen.get(1).id(), 8, 5099, (firstTime + 4999L) * 1000, 0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "xz", "zstd", "bzip2"})
  void readsCompressedFilesEvenJoinedAndAByteAtATime(String codec) throws IOException {
    byte[] half = oracleGeneral(9, 100);
    assertThat(read(join(compress(codec, half), compress(codec, half))))
        .isEqualTo(read(join(half, half)));

    InputStream pipe =
        new ByteArrayInputStream(compress(codec, CLEAN.getBytes(StandardCharsets.UTF_16))) {
          @Override
          public synchronized int read(byte[] into, int offset, int length) {
            return super.read(into, offset, Math.min(1, length));
          }
        };
    assertThat(read(pipe, TraceSettings.DEFAULT)).isEqualTo(read(CLEAN));
  }

  @Test
  void mapsColumnsByNameAndByPosition() {
    String rows = CLEAN.substring(CLEAN.indexOf('\n') + 1);
    assertThat(read(utf8(rows), settings(Format.AUTO, "time=1,key=2,op=3,size=4")))
        .isEqualTo(read(CLEAN));
    assertThat(read(utf8("time,Wer,Was,size\n" + rows), settings(Format.TABLE, "key=wer,op=3")))
        .isEqualTo(read(CLEAN));
    assertThat(read(utf8(CLEAN), settings(Format.AUTO, "op=none,size=none")))
        .allMatch(r -> r.op() == Op.READ && r.size() == 1024);
  }

  @Test
  void aFormatOverridesTheContent() {
    assertThat(read(utf8(CLEAN), settings(Format.KEYS, ""))).hasSize(4);
  }

  @Test
  void secondsThatResembleASpreadsheetDateCanStillBeRead() {
    TraceSettings seconds = new TraceSettings(Format.AUTO, Map.of(), 1, TimeUnit.SECONDS, 0, false);
    assertThat(read(utf8("45364.41672 a 1\n"), seconds).get(0).time()).isEqualTo(45_364_416);
    assertThat(read("45364.416 a 1\n").get(0).time()).isEqualTo(45_364_416);
    assertThat(read("0 a 1\n45364.41672 a 1\n").get(1).time()).isEqualTo(45_364_416);
  }

  @Test
  void aRateOrAUnitOverridesTheTimes() {
    TraceSettings rate = new TraceSettings(Format.AUTO, Map.of(), 1, null, 4, false);
    assertThat(read(utf8(CLEAN), rate)).extracting(Seen::time).containsExactly(0L, 250L, 500L);
    TraceSettings unit =
        new TraceSettings(Format.AUTO, Map.of(), 1, TimeUnit.MILLISECONDS, 0, false);
    assertThat(read(utf8("20 a 1\n"), unit).get(0).time()).isEqualTo(20);
    assertThat(read("time_ms,key\n20,a\n").get(0).time()).isEqualTo(20);
  }
}
