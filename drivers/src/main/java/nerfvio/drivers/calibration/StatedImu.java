package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;

/**
 * An IMU as a file states it. The noise is checked only when it is used, so that bad values do not
 * prevent building a map, or overriding the file.
 *
 * @param noiseValues the four noise parameters, in the order of {@link #KEYS}
 * @param keys the file's own names for those parameters
 * @param sampleRateHz present if the white noise is stated as one sample's σ, and not as a density
 * @param topic the ROS topic that was calibrated, or empty
 */
public record StatedImu(
    List<Double> noiseValues,
    List<String> keys,
    Optional<Double> sampleRateHz,
    Optional<ImuIntrinsics> intrinsics,
    String topic,
    String source) {
  /** Kalibr's names for the noise parameters, in the order of {@link ImuNoise}. */
  static final List<String> KEYS =
      List.of(
          "gyroscope_noise_density",
          "gyroscope_random_walk",
          "accelerometer_noise_density",
          "accelerometer_random_walk");

  // These bounds lie well beyond the best and the worst MEMS IMUs, even with noise inflated by
  // tuning.
  private static final ImuNoise MIN_PLAUSIBLE = new ImuNoise(5e-6, 1e-8, 5e-5, 1e-7);
  private static final ImuNoise MAX_PLAUSIBLE = new ImuNoise(0.1, 0.05, 1, 0.5);

  /** Reads the noise under Kalibr's keys. */
  static StatedImu of(JsonNode node, String source) {
    return ofDensities(node, KEYS, source);
  }

  static StatedImu ofDensities(JsonNode node, List<String> keys, String source) {
    return new StatedImu(
        keys.stream().map(key -> JsonFiles.number(node, key)).toList(),
        keys,
        Optional.empty(),
        ImuModel.read(node).map(ImuModel::intrinsics),
        node.path("rostopic").asText(""),
        source);
  }

  StatedImu runningAt(double rateHz) {
    return new StatedImu(
        noiseValues, keys, sampleRateHz.map(assumedHz -> rateHz), intrinsics, topic, source);
  }

  /**
   * The noise model. An implausible value is replaced by a D455's, and {@link #warnings} reports
   * that.
   */
  public ImuNoise noise() {
    for (int i = 0; i < KEYS.size(); i++) {
      require(
          noiseValues.get(i) > 0,
          (source + ": " + keys.get(i) + " is " + Numbers.brief(noiseValues.get(i)))
              + ", but no IMU is free of noise; take the figure from its data sheet or an Allan plot");
    }
    return new ImuNoise(
        densityOrDefault(0), densityOrDefault(1), densityOrDefault(2), densityOrDefault(3));
  }

  /**
   * One noise parameter as a continuous-time density, as in Kalibr: σ = σ_sample / √rate for white
   * noise.
   */
  double density(int index) {
    return noiseValues.get(index) / Math.sqrt(index % 2 == 0 ? sampleRateHz.orElse(1.0) : 1);
  }

  List<String> warnings() {
    return IntStream.range(0, KEYS.size())
        .filter(i -> noiseValues.get(i) > 0 && !isPlausible(i))
        .mapToObj(
            i ->
                (source + ": " + keys.get(i) + " is " + noiseValues.get(i) + ", an impossibly ")
                    + (density(i) < parameter(MIN_PLAUSIBLE, i)
                        ? "small noise (is it a variance, or from a failed Allan fit?)"
                        : "large noise (is it in a data sheet's unit?)")
                    + ("; a D455's " + Numbers.brief(densityOrDefault(i)) + " is used instead"))
        .toList();
  }

  private double densityOrDefault(int index) {
    return isPlausible(index) ? density(index) : parameter(ImuNoise.D455, index);
  }

  private boolean isPlausible(int index) {
    return density(index) >= parameter(MIN_PLAUSIBLE, index)
        && density(index) <= parameter(MAX_PLAUSIBLE, index);
  }

  static double parameter(ImuNoise noise, int index) {
    return List.of(noise.gyroDensity(), noise.gyroWalk(), noise.accelDensity(), noise.accelWalk())
        .get(index);
  }
}
