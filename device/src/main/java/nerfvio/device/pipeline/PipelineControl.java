package nerfvio.device.pipeline;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import nerfvio.estimator.geometry.Se3;

/**
 * What the frame thread is to change before its next sample. Any thread may give an order, without
 * waiting. A later order replaces an earlier one that it makes pointless, so nothing piles up.
 */
public final class PipelineControl {
  /** What has been ordered, in the order in which it is carried out. */
  record Orders(Optional<LoadedMap> map, boolean relocalize, Optional<Se3> hintedMapFromImu) {
    static final Orders NONE = new Orders(Optional.empty(), false, Optional.empty());
  }

  private static final long POLL_NS = 1_000_000;

  private final AtomicReference<Orders> pending = new AtomicReference<>(Orders.NONE);

  /** Odd while the frame thread works on a sample. */
  private final AtomicLong turn = new AtomicLong();

  public void useMap(LoadedMap map) {
    pending.set(new Orders(Optional.of(map), true, Optional.empty()));
  }

  public void relocalize() {
    pending.updateAndGet(old -> new Orders(old.map(), true, Optional.empty()));
  }

  public void hint(Se3 mapFromImu) {
    pending.updateAndGet(old -> new Orders(old.map(), old.relocalize(), Optional.of(mapFromImu)));
  }

  /** Waits until no pose can come any more that ignores the orders so far. */
  public void awaitEffect() {
    long seen = turn.get();
    while (seen % 2 == 1 && turn.get() == seen && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(POLL_NS);
    }
  }

  /** Begins the work on a sample, which {@link #finishSample} ends. */
  Orders take() {
    turn.incrementAndGet();
    return pending.getAndSet(Orders.NONE);
  }

  void finishSample() {
    turn.incrementAndGet();
  }
}
