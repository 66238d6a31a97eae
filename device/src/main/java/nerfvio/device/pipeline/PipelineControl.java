package nerfvio.device.pipeline;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.localization.ExpectedPose;

/**
 * What the frame thread is to change before its next sample. Any thread may make a request, without
 * waiting. A later request replaces an earlier one that it makes pointless, so nothing piles up.
 */
public final class PipelineControl {
  /** The pending requests, in the order in which they are applied. */
  record Requests(
      Optional<LoadedMap> map,
      boolean relocalize,
      List<ExpectedPose> expected,
      Optional<Se3> hintedMapFromImu) {
    static final Requests NONE = new Requests(Optional.empty(), false, List.of(), Optional.empty());
  }

  private static final long POLL_NS = 1_000_000;

  private final AtomicReference<Requests> pending = new AtomicReference<>(Requests.NONE);

  /** This counter is odd while the frame thread works on a sample. */
  private final AtomicLong sampleSequence = new AtomicLong();

  public void useMap(LoadedMap map) {
    pending.set(new Requests(Optional.of(map), true, List.of(), Optional.empty()));
  }

  /** Changes to a map in the same frame, and keeps the pose. */
  public void swapMap(LoadedMap map) {
    pending.updateAndGet(
        old ->
            new Requests(
                Optional.of(map), old.relocalize(), old.expected(), old.hintedMapFromImu()));
  }

  public void relocalize() {
    pending.updateAndGet(old -> new Requests(old.map(), true, List.of(), Optional.empty()));
  }

  /**
   * Names where the box should be. It is for the start, or follows a change of map or a
   * relocalization.
   */
  public void expect(List<ExpectedPose> poses) {
    pending.updateAndGet(
        old -> new Requests(old.map(), old.relocalize(), poses, old.hintedMapFromImu()));
  }

  public void hint(Se3 mapFromImu) {
    pending.updateAndGet(
        old -> new Requests(old.map(), old.relocalize(), old.expected(), Optional.of(mapFromImu)));
  }

  /** Waits until every pose that is still to come reflects the requests so far. */
  public void awaitEffect() {
    long seen = sampleSequence.get();
    while (seen % 2 == 1
        && sampleSequence.get() == seen
        && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(POLL_NS);
    }
  }

  /** Begins the work on a sample, which {@link #finishSample} ends. */
  Requests take() {
    sampleSequence.incrementAndGet();
    return pending.getAndSet(Requests.NONE);
  }

  void finishSample() {
    sampleSequence.incrementAndGet();
  }
}
