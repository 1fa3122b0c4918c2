package io.spillcache.internal.hybrid;

import io.spillcache.HybridCache;
import java.util.concurrent.CompletableFuture;

/**
 * Initializes the classes that a running cache may need, before it runs. A class whose initializer
 * meets a full heap or stack is broken for as long as its loader lives.
 */
final class Preload {
  private static final String[] NESTS = {
    "DropReason",
    "NvmState",
    "RemoveContext",
    "RemovedItem",
    "ShutdownStatus",
    "internal.api.KeyGroup",
    "internal.api.KeyWatch",
    "internal.api.Ttl",
    "internal.ram.End",
    "internal.ram.Room",
    "internal.nvm.FlashListener",
    "internal.nvm.FlashRead",
    "internal.nvm.ItemParts",
    "internal.nvm.Ref",
    "internal.nvm.Spill",
    "internal.hybrid.state.Group",
    "internal.hybrid.callback.Notice",
    "internal.hybrid.section.Exits",
    "internal.hybrid.handle.Custody",
    "internal.hybrid.handle.Delivery",
    "internal.hybrid.handle.Handle",
    "internal.hybrid.handle.Pending",
    "internal.hybrid.read.Caller",
    "internal.hybrid.read.Fill",
    "internal.hybrid.read.LogScan",
    "internal.hybrid.read.Lookup",
    "internal.hybrid.read.Want",
    "internal.hybrid.write.Inserts"
  };

  private static volatile boolean done;

  private Preload() {}

  static void run() {
    if (done) {
      return;
    }
    ClassLoader loader = Preload.class.getClassLoader();
    // Not a literal, which a tool that moves the library to another package would miss.
    String root = HybridCache.class.getPackageName() + ".";
    try {
      for (String nest : NESTS) {
        for (Class<?> member : Class.forName(root + nest, true, loader).getNestMembers()) {
          Class.forName(member.getName(), true, loader);
        }
      }
    } catch (ClassNotFoundException renamed) {
      // A shrinker's work. The cache runs without this.
    }
    // The JDK's own, for a first wait.
    new CompletableFuture<>().complete(true);
    done = true;
  }
}
