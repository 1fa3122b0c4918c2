package io.spillcache.internal.nvm.device;

/**
 * How a log's span is dealt out to files: a stripe to each in turn.
 *
 * @param span a multiple of the files times the stripe
 */
public record Stripes(int files, int stripeBytes, long span) {
  /** What each file holds of the span. */
  public long spanOfEach() {
    return span / files;
  }

  public int fileOf(long position) {
    return (int) (position % span / stripeBytes % files);
  }

  /** Where a position lies within its file's part of the span. */
  public long offsetOf(long position) {
    return position % span / stripeBytes / files * stripeBytes + position % stripeBytes;
  }

  /** How many bytes from a position on lie in the same stripe. */
  public int restOfStripe(long position) {
    return stripeBytes - (int) (position % stripeBytes);
  }
}
