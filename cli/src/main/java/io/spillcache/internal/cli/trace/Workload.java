package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Text;
import java.util.SplittableRandom;

/**
 * The built-in workload: seeded requests for keys of Zipf-like popularity, each with its own size.
 *
 * @param skew the exponent: 0 is uniform, and 1 is typical of the web
 * @param minSize the smallest value; sizes are spread evenly on a log scale up to {@code maxSize}
 * @param rate requests a second, on the workload's own clock
 */
public record Workload(
    long requests,
    long keys,
    double skew,
    long minSize,
    long maxSize,
    double writeShare,
    double rate,
    long seed) {

  /** The same requests each time. */
  public Trace open() {
    return new Generator();
  }

  private final class Generator implements Trace {
    private final SplittableRandom random = new SplittableRandom(seed);
    // Ranks come from inverting the integral of x^-skew, which has another form at exactly 1.
    private final double exponent = Math.abs(1 - skew) < 1e-6 ? 1e-6 : 1 - skew;
    private final double low = Math.pow(0.5, exponent);
    private final double high = Math.pow(keys + 0.5, exponent);
    private final double sizeSpread = Math.log((double) maxSize / minSize);
    private final long salt = Request.mix(seed);
    private final Notes notes = new Notes();
    private long made;

    @Override
    public boolean next(Request request) {
      if (made == requests) {
        return false;
      }
      long rank = Math.round(Math.pow(low + random.nextDouble() * (high - low), 1 / exponent));
      request.id = Request.mix(salt + Math.max(1, Math.min(keys, rank)));
      request.op = random.nextDouble() < writeShare ? Op.WRITE : Op.READ;
      request.keySize = 16;
      double place = (Request.mix(request.id ^ salt) >>> 11) * 0x1p-53;
      request.size = Math.round(minSize * Math.exp(place * sizeSpread));
      request.time = (long) (made++ * 1000.0 / rate);
      request.ttl = 0;
      return true;
    }

    @Override
    public String name() {
      return "built-in workload";
    }

    @Override
    public String description() {
      return String.format(
          "%s, skew %s, values of %s, %s writes, %s requests a second",
          Text.count(keys, "key"),
          Text.number(skew),
          Sizes.format(minSize) + (minSize == maxSize ? "" : " to " + Sizes.format(maxSize)),
          Text.percent(writeShare),
          Text.number(rate));
    }

    @Override
    public Notes notes() {
      return notes;
    }

    @Override
    public double progress() {
      return (double) made / requests;
    }

    @Override
    public void close() {}
  }
}
