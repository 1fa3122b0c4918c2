package io.spillcache.internal.cli.size;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What the user wants to know. Empty lists are chosen from the trace: its footprint, and the cache
 * that it was recorded from.
 *
 * @param targetHitRatio null for a share of the best that any cache could do
 * @param dwpd the endurance limit in drive writes per day, or null for none
 * @param warmUp the share of the requests to leave out of the figures
 * @param fromEmpty whether to disregard what a recorded cache held at the start
 */
public record Question(
    List<Long> ram,
    List<Long> nvm,
    List<Policy> policies,
    @Nullable Double targetHitRatio,
    @Nullable Double dwpd,
    double warmUp,
    boolean fromEmpty,
    Prices prices) {
  /** The most points that a run takes. */
  public static final int MAX_POINTS = 400;

  /** Prices per GiB. One that the user has not given is a placeholder. */
  public record Prices(
      double ram, double nvm, String currency, boolean ramGiven, boolean nvmGiven) {
    /** The flash index is in memory beside the RAM tier, so it is paid for as RAM. */
    double of(long ramBytes, long nvmIndexBytes, long nvmBytes) {
      return ((ramBytes + nvmIndexBytes) * ram + nvmBytes * nvm) / (1 << 30);
    }

    /** A price with every digit that the user gave. */
    String exact(double price) {
      BigDecimal digits = BigDecimal.valueOf(price).stripTrailingZeros();
      return money(String.format(Locale.ROOT, "%,." + Math.max(2, digits.scale()) + "f", digits));
    }

    /** A cost to the cent, or to three digits where cents would hide the differences. */
    String format(double cost) {
      return cost < 0.1
          ? exact(BigDecimal.valueOf(cost).round(new MathContext(3)).doubleValue())
          : money(String.format(Locale.ROOT, "%,.2f", cost));
    }

    private String money(String amount) {
      return currency + (currency.length() > 1 ? " " : "") + amount;
    }
  }

  public Question {
    long rams = ram.isEmpty() ? Grid.RAM_SIZES : ram.size();
    long nvms = nvm.isEmpty() ? Grid.MAX_NVM_SIZES : nvm.size();
    long points = rams * nvms * Math.max(1, policies.size());
    if (points > MAX_POINTS) {
      throw new BadInputException(
          "the grid has "
              + Text.count(points)
              + " points (RAM sizes x flash sizes x policies), but the limit is "
              + MAX_POINTS);
    }
  }
}
