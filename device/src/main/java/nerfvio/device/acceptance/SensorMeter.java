package nerfvio.device.acceptance;

import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.CameraFrame;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;

/** Measures the samples of one step. Not thread-safe. */
final class SensorMeter {
  private final double framePeriodMs;
  private long frames;
  private long depths;
  private long lastFrameNs;
  private long regularIntervals;
  private double deviationSumMs;
  private double deviationSquaresMs2;
  private long imuSamples;
  private long lastImuNs;
  private long longestImuGapNs;
  private Vec3 accelSum = Vec3.ZERO;
  private Vec3 gyroSum = Vec3.ZERO;
  private double gyroSquares;

  SensorMeter(int fps) {
    framePeriodMs = 1000.0 / fps;
  }

  void add(CameraFrame frame) {
    double deviationMs = (frame.stampNs() - lastFrameNs) / 1e6 - framePeriodMs;
    if (frames++ > 0 && deviationMs < framePeriodMs / 2) {
      regularIntervals++;
      deviationSumMs += deviationMs;
      deviationSquaresMs2 += deviationMs * deviationMs;
    }
    depths += frame.depth().isPresent() ? 1 : 0;
    lastFrameNs = frame.stampNs();
  }

  void add(ImuSample sample) {
    if (imuSamples++ > 0) {
      longestImuGapNs = Math.max(longestImuGapNs, sample.stampNs() - lastImuNs);
    }
    lastImuNs = sample.stampNs();
    accelSum = accelSum.plus(sample.accelMPerS2());
    gyroSum = gyroSum.plus(sample.gyroRadPerS());
    gyroSquares += sample.gyroRadPerS().dot(sample.gyroRadPerS());
  }

  StepFigures.Sensors figures(double seconds, double clockDriftPpm) {
    double samples = Math.max(1, imuSamples);
    double intervals = Math.max(1, regularIntervals);
    double meanGyro = gyroSum.norm() / samples;
    return new StepFigures.Sensors(
        frames / seconds,
        depths / seconds,
        imuSamples / seconds,
        spread(deviationSquaresMs2 / intervals, deviationSumMs / intervals),
        1000 * Nanos.toSeconds(longestImuGapNs),
        clockDriftPpm,
        accelSum.norm() / samples,
        meanGyro,
        spread(gyroSquares / samples, meanGyro));
  }

  private static double spread(double meanSquare, double mean) {
    return Math.sqrt(Math.max(0, meanSquare - mean * mean));
  }
}
