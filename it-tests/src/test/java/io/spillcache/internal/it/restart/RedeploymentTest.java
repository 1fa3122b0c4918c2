package io.spillcache.internal.it.restart;

import static org.assertj.core.api.Assertions.assertThat;

import io.spillcache.CacheConfig;
import io.spillcache.HybridCache;
import io.spillcache.NvmConfig;
import io.spillcache.ReadHandle;
import io.spillcache.WriteHandle;
import io.spillcache.internal.it.support.ChildJvm;
import java.io.File;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An application that has closed its caches can be unloaded, though its thread lives on. */
class RedeploymentTest {
  @TempDir Path root;

  public static final class Application implements Consumer<Path> {
    /** As a singleton would, it keeps its caches after closing them. */
    private static final List<HybridCache> CACHES = new ArrayList<>();

    @Override
    public void accept(Path root) {
      CacheConfig.Builder config =
          CacheConfig.builder().ramSize(1 << 20).nvm(NvmConfig.file(root.resolve("f"), 8 << 20));
      use(config.build());
      use(config.persistence(root).sharedMemoryDirectory(root).build());
    }

    private static void use(CacheConfig config) {
      try (HybridCache cache = HybridCache.open(config)) {
        CACHES.add(cache);
        try (WriteHandle item = cache.allocate("text", 64)) {
          item.bytes().writeUtf8("a string");
          cache.insertOrReplace(item);
        }
        Items.put(cache, 0, Items.COUNT, 1);
        Items.hits(cache, 0, 100, 1);
        try (ReadHandle item = cache.find("text")) {
          System.out.println(item.bytes().readUtf8());
        }
      }
    }
  }

  static final class Server {
    public static void main(String[] args) throws Exception {
      ReferenceQueue<ClassLoader> collected = new ReferenceQueue<>();
      WeakReference<ClassLoader> loader = deploy(Path.of(args[0]), collected);
      for (int tries = 0; tries < 200 && collected.remove(100) == null; tries++) {
        System.gc();
      }
      System.out.println(loader.get() == null ? "unloaded" : "still loaded");
    }

    @SuppressWarnings("unchecked")
    private static WeakReference<ClassLoader> deploy(Path root, ReferenceQueue<ClassLoader> queue)
        throws Exception {
      List<URL> urls = new ArrayList<>();
      for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
        urls.add(Path.of(entry).toUri().toURL());
      }
      try (URLClassLoader loader =
          new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
        Class<?> type = loader.loadClass(Application.class.getName());
        ((Consumer<Path>) type.getConstructor().newInstance()).accept(root);
        return new WeakReference<>(loader, queue);
      }
    }
  }

  @Test
  void nativeMemoryFlashAndChronicleLeaveNothingBehind() {
    assertThat(ChildJvm.run(List.of(), Server.class, root.toString()))
        .containsExactly("a string", "a string", "unloaded");
  }
}
