package nerfvio.lab.integrity;

import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.localization.FrameEstimate;
import nerfvio.estimator.localization.LocalizationState;
import nerfvio.estimator.localization.PoseEstimate;

/**
 * What the box said at one frame, beside the truth.
 *
 * @param errorM of the pose in the map; NaN if there is none
 * @param hasFix whether a map fix was accepted since the frame before
 */
record GradedFrame(
    double timeS,
    FrameEstimate estimate,
    Se3 worldFromImu,
    double errorM,
    double errorDeg,
    boolean hasFix) {
  private static final double MAX_ERROR_M = 0.1;
  private static final double MAX_ERROR_DEG = 2;

  static final String HEADER =
      "time_s\tstate\terror_m\terror_deg\tsigma_m\tsigma_deg\tfix\tfix_age_s\tcorners\trestarts"
          + "\tmap_xyz\ttrue_xyz\todom_xyz\treasons";

  boolean isLocalized() {
    return estimate.map().filter(pose -> pose.state() == LocalizationState.LOCALIZED).isPresent();
  }

  boolean isWrong() {
    return isLocalized() && !isGood();
  }

  boolean isGood() {
    return isLocalized() && errorM <= MAX_ERROR_M && errorDeg <= MAX_ERROR_DEG;
  }

  /** The frame as a line under {@link #HEADER}. */
  String line() {
    Optional<PoseEstimate> map = estimate.map();
    return String.format(
        Locale.ROOT,
        "%.3f\t%s\t%.3f\t%.2f\t%.3f\t%.2f\t%s\t%.2f\t%d\t%s\t%s\t%s\t%s\t%s",
        timeS,
        estimate.status().state().name().toLowerCase(Locale.ROOT) + (isWrong() ? " WRONG" : ""),
        errorM,
        errorDeg,
        map.map(pose -> pose.covariance().positionRmsM()).orElse(Double.NaN),
        map.map(pose -> Math.toDegrees(pose.covariance().orientationRmsRad())).orElse(Double.NaN),
        hasFix ? "fix" : "-",
        map.map(pose -> pose.mapFixAgeS().orElse(Double.NaN)).orElse(Double.NaN),
        estimate.corners(),
        estimate.odom().map(pose -> Integer.toString(pose.resetCounter())).orElse("-"),
        map.map(pose -> position(pose.parentFromChild())).orElse("-"),
        position(worldFromImu),
        estimate.odom().map(pose -> position(pose.parentFromChild())).orElse("-"),
        String.join("; ", estimate.reasons()));
  }

  private static String position(Se3 pose) {
    Vec3 p = pose.translation();
    return String.format(Locale.ROOT, "%.3f,%.3f,%.3f", p.x(), p.y(), p.z());
  }
}
