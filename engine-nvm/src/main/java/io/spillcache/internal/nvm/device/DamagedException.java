package io.spillcache.internal.nvm.device;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What is stored is wrong or missing, so that, unlike other I/O errors, no retry can help. */
public final class DamagedException extends IOException {
  public DamagedException(@Nullable String message) {
    super(message);
  }

  public DamagedException(IOException cause) {
    super(cause.getMessage(), cause);
  }
}
