package io.spillcache.internal.it.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.spillcache.internal.cli.trace.Format;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Stream;

/** The readers of logs, the guesses at columns, and merging: a form feed starts another file. */
final class LogTarget implements FuzzTarget {
  @Override
  @SuppressWarnings("StringConcatToTextBlock") // A line each, with the escapes in plain view.
  public List<byte[]> seeds() {
    return Stream.of(
            "a.example:80 ::1 - - [04/Jul/2025:12:00:00 +0200] \"GET /x HTTP/1.1\" 200 5 \"-\"\n"
                + "::1 - - [04/Jul/2025:12:00:01 +0000] \"HEAD /\\\"y\" 304 -\n",
            "#Fields: date time cs-method cs-uri-stem sc-bytes\n2025-07-04 12:00:00 GET \"/x\" 5\n"
                + "#Fields: time date sc-bytes cs-uri-stem cs-method\n12:00:01\t2025-07-04\t-\t/y\tPUT\n",
            "{\"ts\":1.5,\"request\":{\"uri\":\"/\\u00e9\",\"method\":\"GET\"},\"size\":null}\n"
                + "{\"ts\":2,\"request\":{\"uri\":\"/y\",\"method\":\"PUT\"},\"size\":7,\"ttl\":\"PT5M\"}\n",
            "OK\n1.5 [0 lua] \"SET\" \"a\" \"\\x00\\\"\" \"EXAT\" \"9\"\n2.5 [1 lua] \"MGET\" \"a\" \"b\"\n"
                + "3.5 [0 lua] \"SETEX\" \"a\" \"5\" \"v\"\n3.5 [0 lua] \"MSET\" \"a\" \"1\"\n",
            "id;seen;time_ms;event;uri;size_kb;ttl_ms\n1;Fri Jul 04 17:06:07 CEST 2025;9;miss;a;-;\n"
                + "2;Jul 4, 2025, 3:06:09 PM;2;putAll;a;1.5;30s\n",
            "user_id\n1\n2\n",
            "time,key\n23:59:59,a\n00:00:01,b\n\f1 a 5\n86400 b 5\n")
        .map(text -> text.getBytes(UTF_8))
        .toList();
  }

  @Override
  public boolean run(byte[] input) {
    return TraceTarget.reads(
        Stream.of(new String(input, StandardCharsets.ISO_8859_1).split("\f", 3))
            .map(file -> file.getBytes(StandardCharsets.ISO_8859_1))
            .toList(),
        Format.AUTO);
  }
}
