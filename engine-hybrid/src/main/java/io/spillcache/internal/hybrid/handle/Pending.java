package io.spillcache.internal.hybrid.handle;

import io.spillcache.internal.core.Duty;
import io.spillcache.internal.core.Recovery;
import io.spillcache.internal.core.Scheduler;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Flash work that a user waits for. Running it, as a duty, makes its result known. */
public abstract class Pending extends Duty {
  private static final VarHandle FOLLOWER;

  static {
    try {
      FOLLOWER = MethodHandles.lookup().findVarHandle(Pending.class, "follower", Duty.class);
    } catch (ReflectiveOperationException impossible) {
      throw new LinkageError("Pending.follower", impossible);
    }
  }

  final Scheduler scheduler;
  final Recovery recovery;
  private final CompletableFuture<Boolean> done = new CompletableFuture<>();

  /** What runs when this is done, or this itself once it is. */
  @SuppressWarnings("unused") // Written through FOLLOWER.
  private volatile @Nullable Duty follower;

  private volatile @Nullable Throwable failure;

  protected Pending(Scheduler scheduler, Recovery recovery) {
    super(recovery);
    this.scheduler = scheduler;
    this.recovery = recovery;
  }

  public final void fail(Throwable cause) {
    failure = cause;
  }

  public final @Nullable Throwable failure() {
    return failure;
  }

  /** The result has left the cache's hands. */
  public void handedOver() {}

  /** Whether the user has ended the work before it had a result. */
  protected boolean wasGivenUp() {
    return false;
  }

  /** Wakes those who wait. It allocates nothing, and may be called again. */
  protected final void finish() {
    done.complete(true);
    Duty next = (Duty) FOLLOWER.getAndSet(this, this);
    if (next != null && !next.equals(this)) {
      next.run();
    }
  }

  /** Runs one duty when this is done, on the thread that finishes it, or else here. */
  public final void then(Duty next) {
    if (!FOLLOWER.compareAndSet(this, null, next)) {
      next.run();
    }
  }

  public final boolean isDone() {
    return done.isDone();
  }

  final boolean await(long nanos) {
    return isDone() || scheduler.await(done, nanos);
  }

  /** Waits for the result, and throws the failure if that is what it is. */
  public final void await() {
    var unused = await(Scheduler.FOREVER);
    Throwable thrown = failure;
    if (thrown instanceof Error error) {
      throw error;
    } else if (thrown != null) {
      throw new IllegalStateException(thrown.getMessage(), thrown);
    }
  }
}
