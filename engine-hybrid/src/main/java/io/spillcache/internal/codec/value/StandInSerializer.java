package io.spillcache.internal.codec.value;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.Serializer;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import io.spillcache.internal.codec.Adapter;

/** Stores what an adapter gives in an object's place. */
final class StandInSerializer extends Serializer<Object> {
  private final Adapter<?, ?> adapter;
  private final Cycles cycles;

  StandInSerializer(Adapter<?, ?> adapter, Cycles cycles) {
    this.adapter = adapter;
    this.cycles = cycles;
  }

  @Override
  public void write(Kryo kryo, Output output, Object object) {
    cycles.beginPartsOf(object);
    kryo.writeClassAndObject(output, adapter.standIn(object));
    cycles.endParts();
  }

  @Override
  public Object read(Kryo kryo, Input input, Class<?> type) {
    return adapter.original(kryo.readClassAndObject(input));
  }
}
