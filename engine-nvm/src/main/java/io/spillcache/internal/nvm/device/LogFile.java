package io.spillcache.internal.nvm.device;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.OpenOption;
import java.nio.file.Path;

/** A file in which the log goes round: {@code span} bytes of it, after {@code offset} of label. */
record LogFile(Path path, long offset, long span) {
  LogFile {
    if (offset < 0 || span <= 0 || (offset | span) % Device.BLOCK != 0) {
      throw new IllegalArgumentException(
          "A log takes whole blocks, not " + span + " bytes at offset " + offset);
    }
  }

  FileChannel open(OpenOption... options) throws IOException {
    return FileChannel.open(path, options);
  }

  /** Where in the file the transfer's next byte lies. */
  long offsetOf(Transfer transfer) {
    return offset + transfer.position % span + transfer.moved;
  }

  /** Refuses a transfer that would run off the end, and so grow the file. */
  Transfer checked(Transfer transfer) {
    if (transfer.position % span + transfer.remaining() > span) {
      throw new IllegalArgumentException(transfer + " crosses a multiple of the span " + span);
    }
    return transfer;
  }
}
