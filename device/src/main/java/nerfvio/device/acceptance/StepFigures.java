package nerfvio.device.acceptance;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Map;
import nerfvio.device.pipeline.RunStats.Timing;

/**
 * What one step has measured. The report holds it under these names.
 *
 * @param skipped what the driver has lost or left out, by cause
 * @param latencyMs from the middle of a frame's exposure until every output has its pose, less the
 *     IMU's shortest delay over USB, which the host cannot see
 */
record StepFigures(
    double seconds,
    Sensors sensors,
    Map<String, Long> skipped,
    Timing latencyMs,
    Movement odometry) {

  /**
   * @param frameJitterMs the standard deviation of the frames' intervals, other than gaps
   * @param clockDriftPpm how much slower than the host's clock the camera's runs
   * @param gyroSpreadRadPerS the root mean square distance from the mean reading
   */
  record Sensors(
      double frameHz,
      double depthHz,
      double imuHz,
      double frameJitterMs,
      double longestImuGapMs,
      double clockDriftPpm,
      @JsonProperty("mean_accel_m_per_s2") double meanAccelMPerS2,
      double meanGyroRadPerS,
      double gyroSpreadRadPerS) {}

  /**
   * @param endOffsetM from the step's first pose to its last
   */
  record Movement(
      long framesWithoutPose,
      int jumps,
      double meanCorners,
      double pathM,
      double endOffsetM,
      double endOffsetDeg,
      @JsonProperty("end_speed_m_per_s") double endSpeedMPerS) {}
}
