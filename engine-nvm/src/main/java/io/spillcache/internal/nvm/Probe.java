package io.spillcache.internal.nvm;

import io.spillcache.internal.core.Memory;
import io.spillcache.internal.nvm.device.Device;
import java.io.IOException;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Finds out when a failed device works again, by writing a block and reading it back. The pauses
 * between tries double, also for a device that passes and soon fails again. Only the maintenance
 * thread calls it.
 */
final class Probe implements Device.Completion {
  static final int MEMORY_BYTES = 2 * Device.BLOCK;

  private static final int FIRST_PAUSE_TICKS = 30;
  private static final int LONGEST_PAUSE_TICKS = 3000;

  private enum Stage {
    PAUSING,
    WRITING,
    READING
  }

  private final Device device;
  private final Log log;
  private final Health health;
  private final Memory memory;
  private final Runnable onAnswer;

  private Stage stage = Stage.PAUSING;
  private int pauseTicks = FIRST_PAUSE_TICKS;

  /** Since the last try while the device is out of service, and else since it came back. */
  private int ticks;

  private long position;
  private volatile boolean inFlight;
  private volatile boolean refused;

  Probe(Device device, Log log, Health health, Memory memory, Runnable onAnswer) {
    this.device = device;
    this.log = log;
    this.health = health;
    this.memory = memory;
    this.onAnswer = onAnswer;
  }

  void tick() {
    ticks = Math.min(ticks + 1, LONGEST_PAUSE_TICKS);
  }

  /** The device has just been taken out of service. */
  void begin() {
    pauseTicks = ticks == LONGEST_PAUSE_TICKS ? FIRST_PAUSE_TICKS : pauseTicks;
    ticks = 0;
  }

  /** Takes the next step, once nothing leads into the log. Tells whether the device has passed. */
  boolean advance() {
    if (inFlight) {
      return false;
    }
    Stage finished = stage;
    stage = Stage.PAUSING;
    if (finished == Stage.PAUSING) {
      if (ticks >= pauseTicks && !health.readsStalled()) {
        write();
      }
    } else if (refused) {
      health.errors.incrementAndGet();
    } else if (finished == Stage.WRITING) {
      memory.zero(Device.BLOCK, Device.BLOCK);
      transfer(Stage.READING);
    } else {
      ticks = 0;
      return memory.slice(0, Device.BLOCK).equals(memory.slice(Device.BLOCK, Device.BLOCK));
    }
    return false;
  }

  private void write() {
    log.lock.lock();
    try {
      position = log.startOver();
    } finally {
      log.lock.unlock();
    }
    if (position == Log.FULL) {
      return;
    }
    ticks = 0;
    pauseTicks = Math.min(2 * pauseTicks, LONGEST_PAUSE_TICKS);
    device.discardBefore(position);
    SplittableRandom pattern = new SplittableRandom(position);
    for (int offset = 0; offset < Device.BLOCK; offset += Long.BYTES) {
      memory.putLong(offset, pattern.nextLong());
    }
    transfer(Stage.WRITING);
  }

  private void transfer(Stage next) {
    inFlight = true;
    try {
      if (next == Stage.WRITING) {
        device.write(position, memory.slice(0, Device.BLOCK), this);
      } else {
        device.read(position, memory.slice(Device.BLOCK, Device.BLOCK), this);
      }
      stage = next;
    } catch (Throwable notAccepted) {
      inFlight = false;
      throw notAccepted;
    }
  }

  @Override
  public void done(@Nullable IOException failure) {
    refused = failure != null;
    inFlight = false;
    onAnswer.run();
  }
}
