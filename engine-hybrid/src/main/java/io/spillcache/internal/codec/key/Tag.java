package io.spillcache.internal.codec.key;

/**
 * The byte that begins each part of a key: the constant's ordinal, so new ones go at the end.
 * Numbers and counts are zigzag varints. A text is its length, and each char as a plain varint.
 */
enum Tag {
  NULL,
  FALSE,
  TRUE,
  BYTE,
  SHORT,
  CHAR,
  INT,
  LONG,
  /** Its bits, with one pattern for every NaN. */
  FLOAT,
  DOUBLE,
  STRING,
  /** The type's place in {@code TextForms.ALL}, and the text. */
  TEXT_FORM,
  /** Milliseconds. */
  DATE,
  /** The class's name and the constant's. */
  ENUM,
  CLASS,
  /** The content, or {@link #NULL}. */
  OPTIONAL,
  /** A count and the elements. */
  LIST,
  /** A count and the elements, ordered by their bytes. */
  SET,
  /** A count and the pairs of key and value, ordered by their bytes. */
  MAP,
  /** A count and the bytes. */
  BYTES,
  /** The component type's name, a count and the elements. */
  ARRAY,
  /** The class's name, its fingerprint, and the fields that its {@code equals} compares. */
  OBJECT,
  /** The adapted type's name, and the stand-in. */
  ADAPTED
}
