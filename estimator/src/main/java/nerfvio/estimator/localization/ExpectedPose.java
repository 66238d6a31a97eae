package nerfvio.estimator.localization;

import java.util.Optional;
import java.util.function.Consumer;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.initialization.RememberedMotion;

/**
 * Where the box should be. It is believed only once the view matches the map within the source's
 * reach of it, and then it tells look-alikes apart.
 *
 * @param motion how the box was moving when it had this pose
 * @param view what the camera saw there
 * @param listener hears the outcome once, on the frame thread
 */
public record ExpectedPose(
    Source source,
    Se3 mapFromImu,
    Optional<RememberedMotion> motion,
    Optional<RememberedView> view,
    Consumer<Outcome> listener) {

  /** What gives the pose, and so how far from it the box may be. */
  public enum Source {
    /** The pose at which the last run ended. */
    LAST_POSE(0.06, 1.5),
    /** The place where the box is usually switched on. The stated mount may be some degrees off. */
    DOCK(0.1, 6),
    /** A place at which a robot says that it has arrived. */
    ANNOUNCED(0.75, 20);

    final double reachM;
    final double reachRad;

    Source(double reachM, double reachDeg) {
      this.reachM = reachM;
      reachRad = Math.toRadians(reachDeg);
    }
  }

  /** How the trial of the pose ended. */
  public enum Outcome {
    CONFIRMED,
    /** The map shows that the box is somewhere else. */
    REFUTED,
    /** It was given up with no proof either way. */
    DROPPED
  }

  /** The pose at an instant on the IMU's clock. */
  Se3 mapFromImuAt(long stampNs) {
    return motion.map(last -> mapFromImu.times(last.coastedUntil(stampNs))).orElse(mapFromImu);
  }
}
