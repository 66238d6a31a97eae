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

  /** Says so if one piece of work has taken longer than this. */
  public Optional<String> stall(Duration limit) {
    return isBusy && System.nanoTime() - busySinceNs > limit.toNanos()
        ? Optional.of("the " + stage + " stage is stuck")
        : Optional.empty();
  }
}
