package io.spillcache.internal.cli.trace;

import static io.spillcache.internal.cli.trace.TraceBytes.brief;
import static io.spillcache.internal.cli.trace.TraceBytes.read;
import static io.spillcache.internal.cli.trace.TraceBytes.reading;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.spillcache.internal.cli.trace.TraceBytes.Reading;
import io.spillcache.internal.cli.trace.TraceBytes.Seen;
import java.util.Collections;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LogsTest {
  private static final long NOON = 1_751_630_400_000L;
  private static final String HIT =
      "::1 - - [04/Jul/2025:12:00:00 +0000] \"GET /x HTTP/2.0\" 200 5\n";

  @Test
  void readsAnAccessLog() {
    Reading log =
        reading(
            """
            ::1 - ann lee [04/Jul/2025:14:00:00 +0200] "GET /x?q=\\"a b\\" HTTP/1.1" 200 700 "-" "A, B; [C] \\"D\\""
            ::1 - - [04/Jul/2025:12:00:01 +0000] "GET /x?q=\\"a b\\" HTTP/2.0" 304 0
            ::1 - - [04/Jul/2025:12:00:02 +0000] "HEAD /y HTTP/1.1" 200 0 "-" "-" 0.004
            ::1 - - [04/Jul/2025:12:00:03 +0000] "GET /y" 200 90
            ::1 - - [04/Jul/2025:12:00:04 +0000] "POST /y HTTP/1.1" 200 12
            ::1 - - [04/Jul/2025:12:00:05 +0000] "-" 408 -
            ::1 - - [04/Jul/2025:12:00:06 +0000] "PROPFIND /y HTTP/1.1" 405 150
            """);
    assertThat(brief(log.requests()))
        .isEqualTo("READ:a:700 READ:a:700 READ:b:90 READ:b:90 DELETE:b:12");
    assertThat(log.requests()).extracting(Seen::time).startsWith(NOON, NOON + 1000);
    assertThat(log.warnings())
        .singleElement()
        .asString()
        .contains("1 without a URL, 1 \"PROPFIND\"");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Jul  4 12:00:00 web nginx[12]: ::1 - - [04/Jul/2025:12:00:00 +0000] \"GET /x HTTP/1.1\" 200 5",
        "::1 - HIT [2025-07-04T12:00:00+00:00]  \"GET /x HTTP/1.1\" 200 5 \"-\"",
        "owner bucket [04/Jul/2025:12:00:00 +0000] ::1 me 3E REST.GET.OBJECT x \"GET /x HTTP/1.1\" 200 - 5 9 7",
        "{\"time_local\":\"04/Jul/2025:12:00:00 +0000\",\"request\":\"GET /x HTTP/1.1\",\"ua\":\"\\x22\\\\x\",\"bytes_sent\":5}"
      })
  void readsOtherServersFormsAfterTheirGreeting(String line) {
    String greeting = "2025/07/04 12:00:00 [notice] 1#1: start worker process\n".repeat(20);
    assertThat(read(greeting + (line + "\n").repeat(3)))
        .extracting(Seen::op, Seen::size, Seen::time)
        .containsExactlyElementsOf(Collections.nCopies(3, tuple(Op.READ, 5L, NOON)));
  }

  @Test
  void sitesThatShareALogDoNotShareKeys() {
    assertThat(brief(read("a.example:80 " + HIT + "b.example:80 " + HIT + "a.example:443 " + HIT)))
        .isEqualTo("READ:a:5 READ:b:5 READ:a:5");
  }

  @Test
  void aFewTornLinesAreLeftOutAndManyAreRefused() {
    String torn = HIT.substring(0, 45) + "\n";
    Reading log =
        reading(HIT.repeat(150) + torn + HIT.repeat(100) + "x".repeat(70_000) + "\r\n" + HIT);
    assertThat(log.requests()).hasSize(251);
    assertThat(log.warnings()).singleElement().asString().contains("2 of 253 lines", "line 151");
    assertThatThrownBy(() -> read(HIT.repeat(150) + torn.repeat(3)))
        .hasMessageContaining("line 151", "3 of 153 lines");
  }

  @Test
  void readsAW3cLogWhoseFieldsChange() {
    Reading log =
        reading(
            """
            #Software: A web server
            #Date: 2025-07-04 12:00:00
            #Fields: date time cs-method cs-uri-stem cs-uri-query cs(User-Agent) sc-status cs-bytes sc-bytes time-taken
            2025-07-04 12:00:00 GET /x - "a b" 200 30 700 9
            2025-07-04 12:00:01 GET /x v=2 c 200 30 800 2
            #Fields: time date sc-bytes sc-status cs-uri-query cs-uri-stem cs-method cs-bytes cs(User-Agent) time-taken
            12:00:02\t2025-07-04\t310\t304\t-\t/x\tGET\t30\ta b\t5
            """);
    assertThat(brief(log.requests())).isEqualTo("READ:a:700 READ:b:800 READ:a:700");
    assertThat(log.requests())
        .extracting(Seen::time)
        .containsExactly(NOON, NOON + 1000, NOON + 2000);
    assertThat(log.warnings()).isEmpty();
  }

  @Test
  void readsJsonLinesWithNestedAndMissingFields() {
    Reading log =
        reading(
            """
            {"level":"info","@timestamp":"2025-07-04T12:00:00Z","msg":"started"}
            {"@timestamp":"2025-07-04T12:00:01Z","request":{"id":1,"method":"GET","uri":"/\\u00e9","tags":[1]},"size":700}
              at some.Frame
            {"size":null,"request":{"uri":"/é","method":"GET","id":2},"@timestamp":"2025-07-04T12:00:02Z"}
            {"@timestamp":"2025-07-04T12:00:03Z","request":{"id":3,"method":"PUT","uri":"/y"},"size":"80","ttl_ms":1500}
            """);
    assertThat(brief(log.requests())).isEqualTo("READ:a:700 READ:a:700 WRITE:b:80");
    assertThat(log.requests().get(2))
        .extracting(Seen::time, Seen::ttl)
        .containsExactly(NOON + 3000, 1500L);
    assertThat(log.warnings())
        .singleElement()
        .asString()
        .contains("1 without \"request.uri\", 1 not JSON");
  }

  @Test
  void aJsonFieldThatComesLateIsNotDroppedInSilence() {
    String early = "{\"key\":\"a\",\"pad\":\"" + "x".repeat(3000) + "\"}\n";
    assertThat(reading(early.repeat(100) + "{\"key\":\"a\",\"size\":5}\n").warnings())
        .singleElement()
        .asString()
        .contains("\"size\" first appears in line 101");
  }

  @Test
  void readsRedisMonitor() {
    Reading log =
        reading(
            """
            OK
            1751630400.000100 [0 [::1]:5] "auth" "secret"
            1751630400.250000 [0 lua] "set" "a b" "\\x00\\"\\\\z" "NX" "px" "1500"
            1751630401.000000 [0 unix:/run/r.sock] "MSET" "c" "12" "d" "123"
            1751630401.000000 [0 lua] "MGET" "a b" "d"
            1751630401.000000 [1 lua] "GET" "d"
            1751630402.000000 [0 lua] "SETEX" "c" "60" "%s"
            1751630402.000000 [0 lua] "SET" "d" "v" "EXAT" "1751630412"
            1751630403.000000 [0 lua] "DEL" "c" "d"
            """
                .formatted("v".repeat(300_000)));
    assertThat(brief(log.requests()))
        .isEqualTo(
            "WRITE:a:4 WRITE:b:2 WRITE:c:3 READ:a:4 READ:c:3 READ:d:1024 WRITE:b:300000 WRITE:c:1 DELETE:b:0 DELETE:c:0");
    assertThat(log.requests())
        .extracting(Seen::ttl)
        .startsWith(1500L, 0L, 0L, 1500L, 0L, 0L, 60_000L, 10_000L);
    assertThat(log.requests().get(0).time()).isEqualTo(NOON + 250);
    assertThat(log.warnings())
        .singleElement()
        .asString()
        .contains("1 \"AUTH\"")
        .doesNotContain("secret");
  }

  @Test
  void longRedisKeysStayDistinct() {
    String get = "1751630400.0 [0 lua] \"GET\" \"" + "k".repeat(500);
    assertThat(read(get + "1\"\n" + get + "2\"\n" + get + "1\"\n"))
        .extracting(Seen::keySize)
        .containsOnly(501);
    assertThat(brief(read(get + "1\"\n" + get + "2\"\n" + get + "1\"\n")))
        .isEqualTo("READ:a:1024 READ:b:1024 READ:a:1024");
  }
}
