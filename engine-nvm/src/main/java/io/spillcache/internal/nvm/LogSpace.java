package io.spillcache.internal.nvm;

import io.spillcache.internal.nvm.device.Device;

/** Shows admission how full the real log is. */
record LogSpace(FlashIndex index, Device device) implements AdmissionControl.Space {
  @Override
  public long capacity() {
    return device.capacity();
  }

  @Override
  public long room() {
    return index.geometry().room(capacity(), index.header.tail(), index.header.head());
  }

  @Override
  public long items() {
    return index.roughEntries();
  }
}
