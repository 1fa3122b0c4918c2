package io.spillcache.internal.codec.value;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.util.MapReferenceResolver;
import io.spillcache.internal.codec.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** Keeps shared objects shared and cycles closed, and refuses a cycle that cannot be rebuilt. */
@SuppressWarnings("rawtypes") // As Kryo's signatures are.
final class Cycles extends MapReferenceResolver {
  private final UnaryOperator<Class<?>> storedType;

  /** Objects being written that, when read, will not exist before all their parts do. */
  private final List<Object> unmade = new ArrayList<>();

  private final List<Runnable> refills = new ArrayList<>();
  private boolean metAgain;

  Cycles(UnaryOperator<Class<?>> storedType) {
    this.storedType = storedType;
  }

  void beginPartsOf(Object whole) {
    unmade.add(whole);
  }

  void endParts() {
    unmade.remove(unmade.size() - 1);
  }

  /** A set or a map in a cycle may hash or order its members before their fields are set. */
  void ifCyclic(Runnable refill) {
    refills.add(refill);
  }

  /** To be called once a whole graph is read. */
  void finish() {
    if (metAgain) {
      refills.forEach(Runnable::run);
    }
  }

  @Override
  public boolean useReferences(Class type) {
    Class<?> stored = storedType.apply(type);
    return stored != String.class && super.useReferences(stored);
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public int getWrittenId(Object object) {
    int id = super.getWrittenId(object);
    if (id != -1 && unmade.stream().anyMatch(whole -> whole == object)) {
      throw new Refusal(object.getClass(), "it is made from its parts, yet one of them holds it");
    }
    return id;
  }

  @Override
  public Object getReadObject(Class type, int id) {
    Object object = super.getReadObject(type, id);
    if (object == null) {
      throw new KryoException("an object is needed before it is made");
    }
    metAgain = true;
    return object;
  }

  @Override
  public void reset() {
    super.reset();
    refills.clear();
    metAgain = false;
  }
}
