package io.spillcache.internal.it.simulation;

import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A device on a byte array that outlives it. Transfers end when they are told to, in any order, and
 * move their bytes only then.
 */
final class SimulatedDevice implements Device {
  private static final int UNSYNCED_WRITES = 4;

  /** What may go wrong, each in about so many of 1,000 transfers. */
  record Faults(int readErrors, int writeErrors, int flippedBits, int lostWrites, int stalls) {
    static final Faults NONE = new Faults(0, 0, 0, 0, 0);
  }

  private record Transfer(boolean write, int offset, ByteBuffer bytes, Completion completion) {}

  @SuppressWarnings("ArrayRecordComponent")
  private record Overwritten(int offset, byte[] bytes) {}

  private final byte[] disk;
  private final long span;
  private final Faults faults;
  private final SplittableRandom random;
  private final Coverage coverage;
  private final List<Transfer> transfers = new ArrayList<>();
  private final ArrayDeque<Overwritten> unsynced = new ArrayDeque<>();
  private int stalledTicks;
  private boolean dying;
  private boolean closed;

  SimulatedDevice(
      byte[] disk, long span, Faults faults, SplittableRandom random, Coverage coverage) {
    this.disk = disk;
    this.span = span;
    this.faults = faults;
    this.random = random;
    this.coverage = coverage;
  }

  @Override
  public void read(long position, ByteBuffer into, Completion completion) {
    start(new Transfer(false, (int) (position % span), into, completion));
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    start(new Transfer(true, (int) (position % span), from, completion));
  }

  private void start(Transfer transfer) {
    Mishaps.allocation(Mishaps.DEVICE);
    int bytes = transfer.bytes.capacity();
    if (transfer.offset % BLOCK != 0 || bytes % BLOCK != 0 || transfer.offset + bytes > span) {
      throw new AssertionError("a transfer of " + bytes + " bytes at " + transfer.offset);
    }
    if (closed) {
      transfer.completion.done(new IOException("the device is closed"));
      return;
    }
    transfers.add(transfer);
    if (stalledTicks == 0 && happens(faults.stalls, "stalls")) {
      stalledTicks = random.nextInt(1, 80);
    }
  }

  /** How many transfers could end now. */
  int ready() {
    return stalledTicks > 0 ? 0 : transfers.size();
  }

  boolean isIdle() {
    return transfers.isEmpty();
  }

  void tick() {
    stalledTicks = Math.max(0, stalledTicks - 1);
  }

  void complete(int which) {
    Transfer transfer = transfers.remove(which);
    int bytes = transfer.bytes.capacity();
    boolean fails =
        transfer.write
            ? happens(faults.writeErrors, "write errors")
            : happens(faults.readErrors, "read errors");
    if (!transfer.write) {
      transfer.bytes.put(0, disk, transfer.offset, fails ? random.nextInt(bytes) : bytes);
    } else if (fails) {
      tear(transfer);
    } else if (!happens(faults.lostWrites, "lost writes")) {
      store(transfer);
    }
    transfer.completion.done(fails ? new IOException("a simulated fault") : null);
  }

  private void store(Transfer write) {
    int bytes = write.bytes.capacity();
    if (faults.lostWrites > 0) {
      unsynced.add(
          new Overwritten(
              write.offset, Arrays.copyOfRange(disk, write.offset, write.offset + bytes)));
      if (unsynced.size() > UNSYNCED_WRITES) {
        unsynced.remove();
      }
    }
    write.bytes.get(0, disk, write.offset, bytes);
    if (happens(faults.flippedBits, "flipped bits")) {
      disk[write.offset + random.nextInt(bytes)] ^= (byte) (1 << random.nextInt(Byte.SIZE));
    }
  }

  /** Stores some of a write's sectors. */
  private void tear(Transfer write) {
    for (int at = 0; at < write.bytes.capacity(); at += 512) {
      if (random.nextBoolean()) {
        write.bytes.get(at, disk, write.offset + at, 512);
      }
    }
  }

  /** The process dies: writes under way are torn, and the latest that ended may be lost. */
  void kill() {
    dying = true;
    for (Transfer transfer : transfers) {
      if (transfer.write) {
        coverage.count("writes torn by a kill");
        tear(transfer);
      }
    }
    transfers.clear();
    for (Overwritten old = unsynced.pollLast(); old != null; old = unsynced.pollLast()) {
      if (happens(500, "writes lost by a kill")) {
        System.arraycopy(old.bytes, 0, disk, old.offset, old.bytes.length);
      }
    }
  }

  private boolean happens(int perThousand, String what) {
    boolean happens = perThousand > 0 && random.nextInt(1000) < perThousand;
    if (happens) {
      coverage.count(what);
    }
    return happens;
  }

  @Override
  public long span() {
    return span;
  }

  @Override
  public void sync() throws IOException {
    if (happens(faults.writeErrors, "sync errors")) {
      throw new IOException("a simulated fault");
    }
    unsynced.clear();
  }

  @Override
  public String ioPath() {
    return "simulated";
  }

  @Override
  public void close() {
    closed = true;
    while (!dying && !transfers.isEmpty()) {
      complete(random.nextInt(transfers.size()));
    }
  }
}
