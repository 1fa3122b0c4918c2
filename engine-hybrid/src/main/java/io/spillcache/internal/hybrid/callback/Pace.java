package io.spillcache.internal.hybrid.callback;

import io.spillcache.internal.nvm.FlashTier;
import org.jspecify.annotations.Nullable;

/** Slows a writer that ends items faster than they can be read from flash and called back. */
public final class Pace {
  private final Callbacks callbacks;
  private final @Nullable FlashTier flash;

  public Pace(Callbacks callbacks, @Nullable FlashTier flash) {
    this.callbacks = callbacks;
    this.flash = flash;
  }

  /** Comes after a write of so many bytes, with no lock held. */
  public void keep(int written) {
    callbacks.helpWriting(written);
    if (flash != null && flash.isCrowded()) {
      callbacks.without(flash::awaitDepartures);
    }
  }
}
