package io.spillcache.internal.cli.trace;

import static io.spillcache.internal.cli.trace.TraceBytes.brief;
import static io.spillcache.internal.cli.trace.TraceBytes.read;
import static io.spillcache.internal.cli.trace.TraceBytes.reading;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.spillcache.internal.cli.trace.TraceBytes.Reading;
import io.spillcache.internal.cli.trace.TraceBytes.Seen;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Names, checked against values, decide what a column means; and what stays open is told. */
class ColumnsTest {
  /** Rows are separated by a slash between blanks. */
  private static String table(String rows) {
    return rows.replace(" / ", "\n") + "\n";
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          id,requestUri / 7,/x / 8,/y / 9,/x                                     | key=requestUri
          id,file / 7,x / 8,y / 9,x                                              | key=file
          id,file / 7,x / 8,y / 7,z                                              | key=id
          key,time_ms,seen / a,8,2025-05-01 08:00 / a,2,2025-05-01 09:00         | key=key time=seen
          url,request_time,msec / a,0.2,1746086400.1 / a,0.3,1746086401.2        | key=url time=msec
          key,time,timestamp / a,31,1746086400 / a,32,1746086401                 | key=key time=timestamp
          key,ts,expires / a,1,2026-01-01 00:00 / a,2,2026-01-01 00:01           | key=key time=ts
          key,day,clock / a,2025-05-01,08:00:00 / a,2025-05-01,08:00:01          | key=key time=day+clock
          key,type,eventType / a,image,put / a,page,get                          | key=key op=eventType
          key,what / a,get / a,set                                               | key=key op=what
          item_id,item_id_len,payload_bytes / a,20,7                             | key=item_id size=payload_bytes key_size=item_id_len
          url,content_length,bytes_sent / a,0,70 / b,-,80                        | key=url size=bytes_sent
          """)
  void choosesByNameAndValues(String rows, String columns) {
    assertThat(reading(table(rows)).description()).startsWith("table with " + columns + ",");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          id,sku / 1,x / 2,y / 3,x                                   | "sku"        | --columns key=NAME
          cache,key / users,1 / orders,1                             | "cache"      | --columns key=cache+key
          key,time / a,12 / b,90 / c,3 / d,40 / e,7                  | "time"       | --columns time=NAME
          key,event / a,view / b,click                               | "event"      | --columns op=NAME
          key,expiry / a,60                                          | "expiry"     | --columns ttl=expiry
          key,ttl / a,30000 / b,5000                                 | "ttl"        | milliseconds
          key,count / a,1 / b,2 / c,3 / d,4 / e,5                    | "count"      | --columns count=count
          key,bytes / a,0 / b,0 / c,0                                | "bytes"      | --columns size=NAME
          key,ts / a,420000000000 / b,420060000000                   | "ts"         | --time-unit
          key,ts / a,500 / b,600000500                               | "ts"         | --time-unit
          key,ts / a,1700000000 / b,2300000000                       | "ts"         | --time-unit
          key,ts_ms / a,1700000000 / b,1700000060                    | "ts_ms"      | --time-unit
          key,ts / a,1700000009 / b,1700000005 / c,1700000001        | "ts"         | oldest first
          """)
  void warnsWithTheColumnAndTheRemedy(String rows, String column, String remedy) {
    assertThat(reading(table(rows)).warnings()).singleElement().asString().contains(column, remedy);
  }

  @Test
  void aClearTableNeedsNoWord() {
    Reading clear =
        reading(
            table(
                "time,key,op,size,ttl / 1700000000,a,set,5,3600 / 1700000002,a,get,5,0 / 1700000001,b,get,6,0"));
    assertThat(clear.warnings()).isEmpty();
    assertThat(clear.assumptions()).isEmpty();
  }

  @Test
  void whatTheUserSaysIsNotDoubted() {
    assertThat(
            reading(table("id,cache,time / 1,x,9 / 2,y,2 / 3,x,7"), "key=id,time=time").warnings())
        .isEmpty();
  }

  @Test
  void smallTimesAreSecondsAndThatIsSaid() {
    assertThat(reading(table("key,time / a,100 / b,7300")).assumptions())
        .anyMatch(
            text ->
                text.contains("\"time\" are read as seconds, so the trace spans 2 h")
                    && text.contains("--time-unit"));
  }

  @Test
  void theAdviceOnSizesLeavesOutTheKeysAndDoesNotPick() {
    assertThatThrownBy(() -> read(table("block_id,block_id_size,wire_size,disk_size / a,40,1,2")))
        .hasMessageContaining("\"wire_size\" or \"disk_size\" may be", "size=NAME")
        .hasMessageNotContaining("block_id_size");
  }

  @ParameterizedTest
  @CsvSource({
    "size_kb,1.5,1536",
    "sizeKB,2,2048",
    "Size (MiB),1,1048576",
    "valueSizeInBytes,7,7",
    "kb,3,3072",
    "size,1.5 KB,1536"
  })
  void aSizeHasTheUnitOfItsName(String name, String value, long bytes) {
    assertThat(read("key," + name + "\na," + value).get(0).size()).isEqualTo(bytes);
  }

  @ParameterizedTest
  @CsvSource({
    "ttl,90,90000", "ttl_ms,250,250", "ttlMillis,250,250", "TTL (min),2,120000",
        "ttl_hours,0.5,1800000",
    "max-age,60,60000", "ttl,PT5M,300000", "ttl,30s,30000", "ttl,5m,300000", "ttl,-1,0"
  })
  void aTimeToLiveHasTheUnitOfItsNameOrItsValue(String name, String value, long millis) {
    assertThat(read("key," + name + "\na," + value).get(0).ttl()).isEqualTo(millis);
  }

  @ParameterizedTest
  @CsvSource({"uptime_us,7000", "timeMicros,7000", "timens,7", "nanoTime,7", "ts (s),7000000000"})
  void aTimeHasTheUnitOfItsName(String name, long millis) {
    assertThat(read("key," + name + "\na,7000000").get(0).time()).isEqualTo(millis);
  }

  @Test
  void aMappedColumnKeepsItsUnit() {
    assertThat(reading("key,wire_kb,life_ms\na,2,40", "size=2,ttl=life_ms").requests())
        .extracting(Seen::size, Seen::ttl)
        .containsExactly(tuple(2048L, 40L));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2025-07-04T15:06:07Z",
        "2025-07-04T17:06:07+02:00[Europe/Paris]",
        "2025-07-04 15:06:07,000",
        "2025-07-04 17:06:07.000 +0200 CEST",
        "2025/7/4 15:06:07",
        "20250704T150607Z",
        "04/Jul/2025:08:06:07 -0700",
        "04-Jul-2025 15:06:07.000",
        "04 Jul 2025 15:06:07,000",
        "04.07.2025 15:06:07",
        "Fri, 4 Jul 2025 15:06:07 GMT",
        "Fri Jul 04 17:06:07 CEST 2025",
        "Fri Jul 04 20:36:07 GMT+05:30 2025",
        "Jul 4, 2025, 3:06:07\u202fPM",
        "Jul 04, 2025 3:06:07 PM",
        "July 4, 2025 at 8:06:07 AM PDT",
        "Jul 4, 2025 @ 15:06:07.000"
      })
  void readsDates(String date) {
    assertThat(read("key;time\na;" + date).get(0).time()).isEqualTo(1_751_641_567_000L);
  }

  @Test
  void timesOfDayGoOnPastMidnight() {
    assertThat(read(table("time,key / 23:59:59,a / 00:00:01,a / 23:59:58,a / 13:00:00,a")))
        .extracting(Seen::time)
        .containsExactly(86_399_000L, 86_401_000L, 86_398_000L, 133_200_000L);
  }

  @ParameterizedTest
  @CsvSource({
    "getIfPresent,READ",
    "CACHE_HIT,READ",
    "miss,READ",
    "computeIfAbsent,READ",
    "getChunkData.Permanent,READ",
    "putIfAbsent,WRITE",
    "getAndPut,WRITE",
    "Cache.put,WRITE",
    "invalidate,DELETE",
    "evict,DELETE",
    "getAndRemove,DELETE"
  })
  void readsJavasWordsForOperations(String word, Op op) {
    assertThat(read("key,op\na," + word).get(0).op()).isEqualTo(op);
  }

  @Test
  void whatACacheDidByItselfIsNoRequest() {
    Reading reading = reading(table("key,op / a,put / a,EXPIRED / ,invalidateAll / b,EXPIRED"));
    assertThat(reading.requests()).hasSize(1);
    assertThat(reading.warnings())
        .singleElement()
        .asString()
        .contains("2 \"EXPIRED\", 1 \"invalidateAll\"");
  }

  @Test
  void aKeyOfSeveralColumnsKeepsThemApart() {
    String rows = table("cache,key,cache_key / ab,c,x / a,bc,x / c,ab,x / ab,c,x");
    for (String columns : List.of("key=cache+key", "key=1+2", "key=cache+2")) {
      assertThat(brief(reading(rows, columns + ",size=none").requests()))
          .isEqualTo("READ:a:1024 READ:b:1024 READ:c:1024 READ:a:1024");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"customerId / ann / bob / ann", "sku / A-1 / B-2 / A-1", "page / /a / /b / /a"})
  void anUnknownHeaderIsNoRequest(String rows) {
    Reading reading = reading(table(rows));
    assertThat(reading.requests()).hasSize(3);
    assertThat(reading.assumptions()).anyMatch(text -> text.contains("--format keys"));
  }

  @Test
  void anUnknownHeaderAboveMappedColumnsIsNoRequest() {
    assertThat(reading(table("wer,was / u1,x / u2,y"), "key=1").requests()).hasSize(2);
    assertThat(reading(table("ann,x / bob,y"), "key=1").requests()).hasSize(2);
  }

  @Test
  void anUnknownSizeIsTheKeysLastOrNextOrElseAssumed() {
    Reading reading =
        reading(
            table(
                "key,op,size / a,get,- / a,put,70 / a,get, / a,put,80 / a,get,-1 / b,get,null / a,del,"));
    assertThat(brief(reading.requests()))
        .isEqualTo("READ:a:70 WRITE:a:70 READ:a:70 WRITE:a:80 READ:a:80 READ:b:1024 DELETE:a:0");
    assertThat(reading.assumptions())
        .singleElement()
        .asString()
        .contains("1 of 7 requests", "1 KiB", "--value-size");
  }

  @Test
  void sizesAreRememberedForManyKeys() {
    StringBuilder rows = new StringBuilder("key,size\n");
    IntStream.range(0, 5000)
        .forEach(key -> rows.append(key).append(',').append(key + 1).append('\n'));
    IntStream.range(0, 5000).forEach(key -> rows.append(key).append(",-\n"));
    List<Seen> seen = read(rows.toString());
    assertThat(seen.subList(5000, 10_000)).isEqualTo(seen.subList(0, 5000));
  }

  @Test
  void theWriteAfterAMissIsItsFill() {
    List<Seen> seen =
        read(table("key,op,size,ttl / a,miss,0, / b,miss,0, / a,put,70,9 / a,put,80,8 / a,hit,,"));
    assertThat(brief(seen)).isEqualTo("READ:a:70 READ:b:0 FILL:a:70 WRITE:a:80 READ:a:80");
    assertThat(seen).extracting(Seen::ttl).containsExactly(9000L, 0L, 9000L, 8000L, 8000L);
  }
}
