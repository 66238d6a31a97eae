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
 * An IMU as a file states it. Its figures are checked only when they are used, so that a map can be
 * built, or the file overridden, in spite of them.
 *
 * @param figures in the order of {@link #KEYS}
 * @param keys the file's own names for them
 * @param sampleRateHz present if the white noise is stated as one sample's σ, and not as a density
 * @param topic the ROS topic that was calibrated, or empty
 */
public record StatedImu(
    List<Double> figures,
    List<String> keys,
    Optional<Double> sampleRateHz,
    Optional<ImuIntrinsics> intrinsics,
    String topic,
    String source) {
  /** Kalibr's names for the figures, in the order of {@link ImuNoise}. */
  static final List<String> KEYS =
      List.of(
          "gyroscope_noise_density",
          "gyroscope_random_walk",
          "accelerometer_noise_density",
          "accelerometer_random_walk");

  // Well beyond the best and the worst MEMS parts, and beyond the inflation that tuning adds.
  private static final ImuNoise LEAST = new ImuNoise(5e-6, 1e-8, 5e-5, 1e-7);
  private static final ImuNoise MOST = new ImuNoise(0.1, 0.05, 1, 0.5);

  /** Under Kalibr's keys. */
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
        figures, keys, sampleRateHz.map(usual -> rateHz), intrinsics, topic, source);
  }

  /** A figure that no IMU has gives way to a D455's, as {@link #warnings} says. */
  public ImuNoise noise() {
    for (int i = 0; i < KEYS.size(); i++) {
      require(
          figures.get(i) > 0,
          (source + ": " + keys.get(i) + " is " + Numbers.brief(figures.get(i)))
              + ", but no IMU is free of noise; take the figure from its data sheet or an Allan plot");
    }
    return new ImuNoise(usable(0), usable(1), usable(2), usable(3));
  }

  /** The figure as Kalibr would state it. */
  double density(int index) {
    return figures.get(index) / Math.sqrt(index % 2 == 0 ? sampleRateHz.orElse(1.0) : 1);
  }

  List<String> warnings() {
    return IntStream.range(0, KEYS.size())
        .filter(i -> figures.get(i) > 0 && !isPossible(i))
        .mapToObj(
            i ->
                (source + ": " + keys.get(i) + " is " + figures.get(i) + ", an impossibly ")
                    + (density(i) < figure(LEAST, i)
                        ? "small noise (is it a variance, or from a failed Allan fit?)"
                        : "large noise (is it in a data sheet's unit?)")
                    + ("; a D455's " + Numbers.brief(usable(i)) + " is used instead"))
        .toList();
  }

  private double usable(int index) {
    return isPossible(index) ? density(index) : figure(ImuNoise.D455, index);
  }

  private boolean isPossible(int index) {
    return density(index) >= figure(LEAST, index) && density(index) <= figure(MOST, index);
  }

  static double figure(ImuNoise noise, int index) {
    return List.of(noise.gyroDensity(), noise.gyroWalk(), noise.accelDensity(), noise.accelWalk())
        .get(index);
  }
}
