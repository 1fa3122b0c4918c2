/** A hybrid RAM and flash cache. */
module io.spillcache {
  exports io.spillcache;
  exports io.spillcache.metrics;
  exports io.spillcache.typed;

  requires transitive chronicle.bytes;
  requires transitive org.jspecify;
  requires chronicle.core;
  requires io.spillcache.internal.core;
  requires io.spillcache.internal.nvm;
  requires io.spillcache.internal.ram;
  requires java.logging;

  // Only io.spillcache.metrics needs it, and whoever has a registry to bind requires it already.
  requires static micrometer.core;

  // Only the codec for objects needs it.
  requires static com.esotericsoftware.kryo;

  // What the tiers and Chronicle need. As automatic modules they cannot say so themselves.
  requires java.management;
  requires jdk.unsupported;
  requires org.slf4j;
}
