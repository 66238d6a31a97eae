package nerfvio.estimator.localization;

import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.CameraFrame;

/**
 * Asks where in the map a frame was taken.
 *
 * @param guess of {@code mapFromCamera}; a source that renders needs one, except in a search
 * @param scan of the frame's depth, if it has any and odometry is running
 * @param isSparing whether the processor is short, so that tracking should render less
 */
public record FixRequest(
    CameraFrame frame,
    Effort effort,
    Optional<Se3> guess,
    Optional<PosedScan> scan,
    boolean isSparing) {
  public FixRequest(
      CameraFrame frame, Effort effort, Optional<Se3> guess, Optional<PosedScan> scan) {
    this(frame, effort, guess, scan, false);
  }

  /** A request by the image alone. */
  public FixRequest(CameraFrame frame, Effort effort, Optional<Se3> guess) {
    this(frame, effort, guess, Optional.empty());
  }

  /** How far from the guess to look. */
  public enum Effort {
    /** A few pixels. */
    TRACK(0.1),
    /** Some decimetres and degrees. */
    ALIGN(0.2),
    /** The whole map. */
    SEARCH(0.4);

    private final double replayDelayS;

    Effort(double replayDelayS) {
      this.replayDelayS = replayDelayS;
    }

    /** How long a replay waits for the response: no less than two cores take in real time. */
    public double replayDelayS() {
      return replayDelayS;
    }
  }
}
