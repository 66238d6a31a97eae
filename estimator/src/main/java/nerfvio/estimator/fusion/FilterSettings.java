package nerfvio.estimator.fusion;

import static nerfvio.estimator.BadInputException.require;

/**
 * The filter's size, and how far it trusts the sensors and their calibration.
 *
 * @param keyframes how many past camera poses the state holds
 * @param keyframeIntervalS the least time between them
 * @param landmarks how many corners the state holds as SLAM features
 * @param pixelSigma a tracked corner's standard deviation
 * @param imuNoiseScale multiplies the calibration's noise figures, which are measured at rest
 */
public record FilterSettings(
    int keyframes,
    double keyframeIntervalS,
    int landmarks,
    double pixelSigma,
    double imuNoiseScale,
    double extrinsicSigmaM,
    double extrinsicSigmaDeg,
    double timeShiftSigmaS) {
  public static final FilterSettings DEFAULT =
      new FilterSettings(11, 0.09, 40, 0.7, 1.5, 0.003, 0.2, 0.005);

  public FilterSettings {
    require(keyframes >= 3 && keyframes <= 40, "the number of keyframes must be 3 to 40");
    require(keyframeIntervalS >= 0 && keyframeIntervalS <= 1, "the interval must be 0 to 1 s");
    require(landmarks >= 10 && landmarks <= 200, "the number of landmarks must be 10 to 200");
    require(pixelSigma > 0 && pixelSigma <= 10, "the pixel sigma must be above 0, up to 10 px");
    require(imuNoiseScale > 0 && imuNoiseScale <= 100, "the scale must be above 0, up to 100");
    require(extrinsicSigmaM >= 0 && extrinsicSigmaM <= 0.2, "the sigma must be 0 to 0.2 m");
    require(extrinsicSigmaDeg >= 0 && extrinsicSigmaDeg <= 10, "the sigma must be 0 to 10°");
    require(timeShiftSigmaS >= 0 && timeShiftSigmaS <= 0.1, "the sigma must be 0 to 0.1 s");
  }
}
