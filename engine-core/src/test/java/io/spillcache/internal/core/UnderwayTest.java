package io.spillcache.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;

class UnderwayTest {
  @Test
  void waitsForEarlierWorkAndNotForLater() {
    Underway underway = new Underway();
    assertThat(underway.finished().getAsBoolean()).isTrue();
    Underway.Batch early = underway.begin();
    BooleanSupplier first = underway.finished();
    Underway.Batch late = underway.begin();
    BooleanSupplier second = underway.finished();

    assertThat(first.getAsBoolean()).isFalse();
    early.end();
    assertThat(first.getAsBoolean()).isTrue();
    assertThat(second.getAsBoolean()).isFalse();
    late.end();
    assertThat(second.getAsBoolean()).isTrue();
  }
}
