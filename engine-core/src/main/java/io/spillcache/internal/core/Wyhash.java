package io.spillcache.internal.core;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Wang Yi's wyhash, final version 4, with its published constants. */
public final class Wyhash implements KeyHasher {
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long SECRET0 = 0xa0761d6478bd642fL;
  private static final long SECRET1 = 0xe7037ed1a0b428dbL;
  private static final long SECRET2 = 0x8ebc6af09c88c6e3L;
  private static final long SECRET3 = 0x589965cc75374cc3L;

  private final long start;

  public Wyhash(long seed) {
    start = seed ^ fold(seed ^ SECRET0, SECRET1);
  }

  @Override
  public long hash(byte[] key, int length) {
    long state = start;
    long a;
    long b;
    if (length > 16) {
      state = absorb(key, length);
      a = eight(key, length - 16);
      b = eight(key, length - 8);
    } else if (length >= 4) {
      int step = (length >>> 3) << 2;
      a = four(key, 0) << 32 | four(key, step);
      b = four(key, length - 4) << 32 | four(key, length - 4 - step);
    } else {
      a = (key[0] & 0xffL) << 16 | (key[length >>> 1] & 0xffL) << 8 | (key[length - 1] & 0xffL);
      b = 0;
    }
    a ^= SECRET1;
    b ^= state;
    return fold((a * b) ^ SECRET0 ^ length, high(a, b) ^ SECRET1);
  }

  private long absorb(byte[] key, int length) {
    long state = start;
    long second = start;
    long third = start;
    int at = 0;
    for (; length - at > 48; at += 48) {
      state = fold(eight(key, at) ^ SECRET1, eight(key, at + 8) ^ state);
      second = fold(eight(key, at + 16) ^ SECRET2, eight(key, at + 24) ^ second);
      third = fold(eight(key, at + 32) ^ SECRET3, eight(key, at + 40) ^ third);
    }
    state ^= second ^ third;
    for (; length - at > 16; at += 16) {
      state = fold(eight(key, at) ^ SECRET1, eight(key, at + 8) ^ state);
    }
    return state;
  }

  private static long fold(long a, long b) {
    return (a * b) ^ high(a, b);
  }

  private static long high(long a, long b) {
    return Math.multiplyHigh(a, b) + ((a >> 63) & b) + ((b >> 63) & a);
  }

  private static long four(byte[] key, int at) {
    return (int) INT.get(key, at) & 0xffffffffL;
  }

  private static long eight(byte[] key, int at) {
    return (long) LONG.get(key, at);
  }
}
