package io.spillcache.internal.it.history;

import io.spillcache.internal.api.KeyGroup;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * What the clients ask for.
 *
 * @param largest the bound on a large value; a small one has up to 100 bytes
 * @param poolBytes the bound on each of two pools, or 0 for none
 * @param calm one step in about this many is a clear, a group's end, an iteration, a flush or a
 *     change of pools
 */
public record Workload(
    int clients, int keys, int largest, int largePercent, int poolBytes, int calm) {
  private static final int HOT_KEYS = 12;

  int anyKey(SplittableRandom random) {
    return random.nextInt(random.nextInt(6) == 0 ? HOT_KEYS : keys);
  }

  /** A key whose bytes nobody changes in place. */
  int anyConstantKey(SplittableRandom random) {
    int key = anyKey(random);
    return isConstant(key) ? key : key + 1 < keys ? key + 1 : 1;
  }

  int anySize(SplittableRandom random) {
    int bound = random.nextInt(100) < largePercent ? largest : 100;
    // Equal sizes are overwritten in place.
    return random.nextInt(4) == 0 ? bound : random.nextInt(Values.SMALLEST, bound);
  }

  static boolean isConstant(int key) {
    return key % 3 != 0;
  }

  /**
   * Handles do not lock bytes, so a key that changes in place has one client that looks at them.
   */
  boolean owns(int client, int key) {
    return !isConstant(key) && key / 3 % clients == client;
  }

  /** Half the keys are in one of two groups. The others give -1. */
  static int groupOf(int key) {
    return key % 4 < 2 ? key % 4 : -1;
  }

  static byte[] prefixOf(int group) {
    return group < 0 ? new byte[0] : new byte[] {KeyGroup.MARK, 1, (byte) group};
  }

  static byte[] bytesOf(int key) {
    byte[] prefix = prefixOf(groupOf(key));
    return ByteBuffer.allocate(prefix.length + Integer.BYTES + key % 7 * 5)
        .put(prefix)
        .putInt(key)
        .array();
  }

  static int keyOf(byte[] bytes) {
    int key = ByteBuffer.wrap(bytes).getInt(bytes[0] == KeyGroup.MARK ? 3 : 0);
    Ledger.require(Arrays.equals(bytes, bytesOf(key)), "a key is damaged", key);
    return key;
  }
}
