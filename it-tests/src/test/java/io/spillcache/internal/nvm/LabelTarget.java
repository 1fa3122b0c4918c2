package io.spillcache.internal.nvm;

import io.spillcache.internal.core.FileClaim;
import io.spillcache.internal.core.Invariant;
import io.spillcache.internal.core.Runs;
import io.spillcache.internal.it.fuzz.FuzzTarget;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** The flash label, with its checksum mended. */
public final class LabelTarget implements FuzzTarget {
  private static final int CHECKED = 16;
  private static final int END = 56;

  @Override
  public List<byte[]> seeds() {
    return List.of(seed(new FlashLabel(7, 3, null)), seed(new FlashLabel(7, 3, new Runs(4, 5))));
  }

  private static byte[] seed(FlashLabel label) {
    byte[] bytes = Arrays.copyOf(label.encode(), END);
    ByteBuffer.wrap(bytes).putLong(FileClaim.PROCESS_ID_OFFSET, 1);
    return bytes;
  }

  @Override
  public boolean run(byte[] input) {
    byte[] bytes = input.clone();
    int end = bytes.length >= END && ByteBuffer.wrap(bytes).getInt(CHECKED) == 1 ? 40 : END;
    if (bytes.length >= end) {
      int checksum = end - Integer.BYTES;
      ByteBuffer.wrap(bytes).putInt(checksum, FuzzTarget.checksum(bytes, CHECKED, checksum));
    }
    boolean ours = FlashLabel.isOurs(bytes);
    FlashLabel label = FlashLabel.decode(bytes);
    Invariant.holds(
        label == null || (ours && Arrays.equals(label.encode(), CHECKED, end, bytes, CHECKED, end)),
        "a label was read from other bytes than its own",
        0);
    return label != null;
  }
}
