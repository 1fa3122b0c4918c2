package io.spillcache.internal.nvm.device;

/** A real queue, for a test to change in part. */
class ForwardingQueue implements KernelQueue {
  private final KernelQueue real;

  ForwardingQueue(KernelQueue real) {
    this.real = real;
  }

  /** Runs before each call that could allocate. */
  void beforeCall() {}

  @Override
  public boolean canTimeOut() {
    return real.canTimeOut();
  }

  @Override
  public void push(boolean write, int file, long address, int bytes, long offset, int tag) {
    beforeCall();
    real.push(write, file, address, bytes, offset, tag);
  }

  @Override
  public void listen(int eventfd, int tag) {
    beforeCall();
    real.listen(eventfd, tag);
  }

  @Override
  public int unsubmitted() {
    beforeCall();
    return real.unsubmitted();
  }

  @Override
  public int retract() {
    beforeCall();
    return real.retract();
  }

  @Override
  public int enter(int submit, int results, long timeoutNanos) {
    beforeCall();
    return real.enter(submit, results, timeoutNanos);
  }

  @Override
  public boolean hasResult() {
    beforeCall();
    return real.hasResult();
  }

  @Override
  public boolean reap(Results results) {
    beforeCall();
    return real.reap(results);
  }

  @Override
  public void close() {
    real.close();
  }
}
