package io.spillcache.internal.cli.trace;

import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the word in an operation's column means. */
enum Verb {
  // The hexadecimal names are SCSI's READ and WRITE commands, which block traces record.
  READ(
      Op.READ,
      "get gets mget getlease read head lookup find hit computeifabsent getorload",
      "r 08 28 88 a8"),
  MISS(Op.READ, "miss", ""),
  WRITE(
      Op.WRITE,
      "set setlease setex psetex setnx mset getset add replace cas append prepend incr decr write"
          + " put post patch insert update upsert store create compute merge load refresh",
      "w 0a 2a 8a aa"),
  DELETE(Op.DELETE, "delete del remove invalidate evict unlink getdel purge", ""),
  EXPIRE(Op.EXPIRE, "", "setexpiry"),
  /** What a cache did by itself, and what asks for no one value. */
  NO_REQUEST(
      null,
      "evicted eviction expired expiration clear invalidateall removeall flushall options connect",
      "trace");

  private static final Map<String, Verb> WORDS = new HashMap<>();
  private static final Map<String, Verb> CODES = new HashMap<>();

  static {
    for (Verb verb : values()) {
      Stream.of(verb.words.split(" ", -1)).forEach(word -> WORDS.put(word, verb));
      Stream.of(verb.codes.split(" ", -1)).forEach(code -> CODES.put(code, verb));
    }
    WORDS.remove("");
    CODES.remove("");
  }

  final @Nullable Op op;
  private final String words;
  private final String codes;

  /** A word counts inside a longer name too, and a code only by itself. */
  Verb(@Nullable Op op, String words, String codes) {
    this.op = op;
    this.words = words;
    this.codes = codes;
  }

  /** The meaning of a word or a code, or null. */
  static @Nullable Verb of(String text) {
    Verb coded = CODES.get(Name.normalize(text).replaceFirst("^0x", ""));
    return coded != null ? coded : ofWords(text);
  }

  /**
   * The meaning of a name such as {@code getIfPresent}. In {@code getAndPut} the last word wins.
   */
  static @Nullable Verb ofWords(String text) {
    Verb verb = WORDS.get(Name.normalize(text));
    if (verb == null) {
      for (String word : Name.words(text)) {
        verb = WORDS.getOrDefault(word, verb);
      }
    }
    return verb;
  }

  /** Whether {@code text} is one of the words and nothing more. */
  static boolean isWord(String text) {
    return WORDS.containsKey(Name.normalize(text));
  }
}
