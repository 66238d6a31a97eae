package nerfvio.device.pipeline;

import java.time.Duration;
import java.util.Optional;

/** Tells a stage that is stuck from one that has nothing to do. Any thread may ask. */
public final class StageHeartbeat {
  private final String stage;
  private volatile long busySinceNs;
  private volatile boolean isBusy;

  StageHeartbeat(String stage) {
    this.stage = stage;
  }

  void begin() {
    busySinceNs = System.nanoTime();
    isBusy = true;
  }

  void end() {
    isBusy = false;
  }

  /** Returns a message if the current piece of work has taken longer than the limit. */
  public Optional<String> stall(Duration limit) {
    return isBusy && System.nanoTime() - busySinceNs > limit.toNanos()
        ? Optional.of("the " + stage + " stage is stuck")
        : Optional.empty();
  }
}
