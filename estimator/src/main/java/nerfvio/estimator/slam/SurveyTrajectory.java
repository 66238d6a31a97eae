package nerfvio.estimator.slam;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.graph.ShutterMotion;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.SurveyView;

/**
 * Where a survey went. Its frame is metric with z up; the IMU starts at the origin, and the camera
 * first looks along x.
 *
 * @param mapFromImu at every frame that could be placed, on the IMU's clock
 * @param mapFromCamera at those of them that were not blind, on the camera's clock
 * @param shutterMotions by the stamps of {@code mapFromCamera}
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
    Calibration calibration,
    double timeShiftWanderS,
    Counts counts,
    double errorPx,
    List<String> warnings) {
  /**
   * What went into the path.
   *
   * @param places the keyframes whose descriptors were kept
   * @param lookAlikes matches of a place that drift could not explain
   */
  public record Counts(int keyframes, int places, int loops, int lookAlikes) {}

  /** A frame of {@link #mapFromCamera}, through the refined lens, depth warp and shutter. */
  public SurveyView refined(long frameNs, SurveyView stated) {
    return new RefinedView(
        stated, calibration, Objects.requireNonNull(shutterMotions.get(frameNs)));
  }

  public double lengthM() {
    List<TimedPose> poses = mapFromImu.poses();
    return IntStream.range(1, poses.size())
        .mapToDouble(i -> poses.get(i).pose().distanceTo(poses.get(i - 1).pose()))
        .sum();
  }
}
