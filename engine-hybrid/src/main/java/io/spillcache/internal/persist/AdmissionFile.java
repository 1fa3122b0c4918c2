package io.spillcache.internal.persist;

import io.spillcache.internal.nvm.AdmissionControl;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import java.util.zip.CheckedOutputStream;

/**
 * Keeps the write budget and what admission has learned through a clean restart, in {@code
 * spillcache.admission}. The cache can do without both, so no failure here stops it.
 *
 * <pre>
 * long    the id of the run that saved it
 * int     a CRC32C of the rest
 * int     the length of what {@link AdmissionControl#save} wrote, and then that
 * byte[]  {@link AdmissionControl#tables}
 * </pre>
 */
final class AdmissionFile {
  private static final int HEADER_BYTES = Long.BYTES + Integer.BYTES;

  private final MetadataStore store;

  AdmissionFile(MetadataStore store) {
    this.store = store;
  }

  void save(AdmissionControl admission, long runId) {
    try {
      if (admission.memoryBytes() == 0) {
        Files.deleteIfExists(store.admissionFile);
        return;
      }
      ByteArrayOutputStream state = new ByteArrayOutputStream();
      admission.save(new DataOutputStream(state));
      List<ByteBuffer> parts = new ArrayList<>();
      parts.add(ByteBuffer.allocate(Integer.BYTES).putInt(0, state.size()));
      parts.add(ByteBuffer.wrap(state.toByteArray()));
      parts.addAll(admission.tables());
      CRC32C crc = new CRC32C();
      parts.forEach(part -> crc.update(part.duplicate()));
      parts.add(
          0, ByteBuffer.allocate(HEADER_BYTES).putLong(runId).putInt((int) crc.getValue()).flip());
      store.replace(store.admissionFile, parts);
    } catch (IOException failure) {
      warn("could not be saved", failure);
    }
  }

  /**
   * Takes on what this run saved. An earlier run's budget has been spent since, and what was
   * learned holds only for the same log.
   */
  void restore(AdmissionControl admission, long runId, boolean sameLog) {
    try {
      if (!Files.isRegularFile(store.admissionFile, LinkOption.NOFOLLOW_LINKS) || !isOf(runId)) {
        return;
      }
      try (DataInputStream in = open()) {
        in.skipNBytes(HEADER_BYTES);
        byte[] state = in.readNBytes(in.readInt());
        if (admission.restore(new DataInputStream(new ByteArrayInputStream(state)), sameLog)) {
          for (ByteBuffer table : admission.tables()) {
            fill(table, in);
          }
        }
      }
    } catch (IOException failure) {
      warn("could not be read", failure);
    }
  }

  private boolean isOf(long runId) throws IOException {
    try (DataInputStream in = open()) {
      if (in.readLong() != runId) {
        return false;
      }
      int checksum = in.readInt();
      CRC32C crc = new CRC32C();
      in.transferTo(new CheckedOutputStream(OutputStream.nullOutputStream(), crc));
      if (checksum != (int) crc.getValue()) {
        throw new IOException("its checksum is wrong");
      }
      return true;
    }
  }

  // Not through a channel, which an interrupt would close.
  private DataInputStream open() throws IOException {
    return new DataInputStream(
        new BufferedInputStream(new FileInputStream(store.admissionFile.toFile())));
  }

  private static void fill(ByteBuffer table, DataInputStream in) throws IOException {
    byte[] piece = new byte[64 << 10];
    while (table.hasRemaining()) {
      int bytes = Math.min(piece.length, table.remaining());
      in.readFully(piece, 0, bytes);
      table.put(piece, 0, bytes);
    }
  }

  private void warn(String what, IOException failure) {
    System.getLogger("io.spillcache")
        .log(
            Level.WARNING,
            store.admissionFile
                + " "
                + what
                + ", so the write budget and admission start afresh: "
                + failure);
  }
}
