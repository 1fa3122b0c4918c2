package io.spillcache.typed;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.logging.Logger;
import net.openhft.chronicle.bytes.BytesIn;
import net.openhft.chronicle.bytes.BytesMarshallable;
import net.openhft.chronicle.bytes.BytesOut;
import org.junit.jupiter.api.Test;

class MarshallableWarningTest {
  record Point(int x) implements BytesMarshallable {}

  static final class Name implements BytesMarshallable {
    String first;
    String last;
  }

  static final class Holder implements BytesMarshallable {
    List<Name> names;
  }

  static final class ByHand implements BytesMarshallable {
    int a;
    int b;

    @Override
    public void writeMarshallable(BytesOut<?> out) {
      out.writeInt(a).writeInt(b);
    }

    @Override
    public void readMarshallable(BytesIn<?> in) {
      a = in.readInt();
      b = in.readInt();
    }
  }

  private static List<String> warningsOf(Supplier<BytesMarshallable> factory) {
    List<String> warnings = new ArrayList<>();
    Logger logger = Logger.getLogger("io.spillcache");
    java.util.logging.Filter before = logger.getFilter();
    logger.setFilter(record -> !warnings.add(record.getLevel() + " " + record.getMessage()));
    try {
      Codecs.marshallable(factory);
    } finally {
      logger.setFilter(before);
    }
    return warnings;
  }

  @Test
  void aRecordIsWarnedOf() {
    assertThat(warningsOf(() -> new Point(0)))
        .singleElement()
        .asString()
        .contains("WARNING", "never decode", Point.class.getName(), "Codecs.objects");
  }

  @Test
  void fieldsThatAreReadByPositionAreWarnedOfOnce() {
    assertThat(warningsOf(Holder::new))
        .singleElement()
        .asString()
        .contains("WARNING", "by position", Name.class.getName(), "Codecs.objects");
    assertThat(warningsOf(Name::new)).isEmpty();
  }

  @Test
  void aClassThatReadsItselfIsNot() {
    assertThat(warningsOf(ByHand::new)).isEmpty();
  }
}
