package nerfvio.estimator.slam;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.SurveyView;

/**
 * A survey's estimated trajectory. Its frame is metric with z up; the IMU starts at the origin, and
 * the camera first looks along x.
 *
 * @param mapFromImu at every frame that could be placed, on the IMU's clock
 * @param mapFromCamera at those frames that also had tracked corners, on the camera's clock
 * @param shutterMotions keyed by the stamps of {@code mapFromCamera}
 * @param covariances of the camera's poses relative to the building, with the same keys
 * @param calibration refined, with its covariance
 * @param timeShiftWanderS the standard deviation of the time shift about the calibration's; 0 if it
 *     was constant
 * @param errorPx the median track's reprojection error on each axis
 * @param warnings sentences on what was bridged or left out
 */
public record SurveyTrajectory(
    Trajectory mapFromImu,
    Trajectory mapFromCamera,
    Map<Long, ShutterMotion> shutterMotions,
    Map<Long, PoseCovariance> covariances,
    Calibration calibration,
    double timeShiftWanderS,
    Counts counts,
    double errorPx,
    List<String> warnings) {
  /**
   * Statistics of the trajectory's estimation.
   *
   * @param places the keyframes whose descriptors were kept
   * @param tagLoops those that tags closed, beside the others
   * @param lookAlikes loop candidates that were rejected because drift could not explain them
   */
  public record Counts(int keyframes, int places, int loops, int tagLoops, int lookAlikes) {}

  /**
   * Returns a frame of {@link #mapFromCamera}, corrected with the refined intrinsics, depth warp
   * and readout time.
   */
  public SurveyView refined(long frameNs, SurveyView stated) {
    return new RefinedView(
        stated,
        calibration,
        Objects.requireNonNull(shutterMotions.get(frameNs)),
        Objects.requireNonNull(covariances.get(frameNs)));
  }

  public double lengthM() {
    List<TimedPose> poses = mapFromImu.poses();
    return IntStream.range(1, poses.size())
        .mapToDouble(i -> poses.get(i).pose().distanceTo(poses.get(i - 1).pose()))
        .sum();
  }
}
