package io.spillcache.internal.nvm;

import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.it.fuzz.FuzzTarget;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** The flash label, with its checksum mended. */
public final class LabelTarget implements FuzzTarget {
  private static final int CHECKED = 16;
  private static final int CHECKSUM = 36;
  private static final int END = 40;

  @Override
  public List<byte[]> seeds() {
    byte[] label = Arrays.copyOf(new FlashLabel(7, 3).encode(), END);
    ByteBuffer.wrap(label).putLong(FileClaim.PROCESS_ID_OFFSET, 1);
    return List.of(label);
  }

  @Override
  public boolean run(byte[] input) {
    byte[] bytes = input.clone();
    if (bytes.length >= END) {
      ByteBuffer.wrap(bytes).putInt(CHECKSUM, FuzzTarget.checksum(bytes, CHECKED, CHECKSUM));
    }
    boolean ours = FlashLabel.isOurs(bytes);
    FlashLabel label = FlashLabel.decode(bytes);
    Invariant.holds(
        label == null || (ours && Arrays.equals(label.encode(), CHECKED, END, bytes, CHECKED, END)),
        "a label was read from other bytes than its own",
        0);
    return label != null;
  }
}
