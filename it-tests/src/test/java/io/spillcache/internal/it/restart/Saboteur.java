package io.spillcache.internal.it.restart;

import io.spillcache.internal.nvm.device.Device;
import io.spillcache.internal.persist.Seams;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Gives a cache a device whose writes can be held back, and whose sync can fail. */
final class Saboteur implements Seams {
  private final List<Runnable> held = new ArrayList<>();
  private boolean holding;
  private volatile boolean syncFails;

  synchronized void holdWrites() {
    holding = true;
  }

  synchronized void releaseWrites() {
    holding = false;
    held.forEach(Runnable::run);
    held.clear();
  }

  private synchronized void submit(Runnable write) {
    if (holding) {
      held.add(write);
    } else {
      write.run();
    }
  }

  void failSync() {
    syncFails = true;
  }

  @Override
  public Device device(Device opened) {
    InvocationHandler handler =
        (proxy, method, args) -> {
          if (method.getName().equals("sync") && syncFails) {
            throw new IOException("the device is gone");
          } else if (method.getName().equals("write")) {
            submit(
                () ->
                    opened.write(
                        (long) args[0], (ByteBuffer) args[1], (Device.Completion) args[2]));
            return null;
          }
          return method.invoke(opened, args);
        };
    return (Device)
        Proxy.newProxyInstance(
            Device.class.getClassLoader(), new Class<?>[] {Device.class}, handler);
  }
}
