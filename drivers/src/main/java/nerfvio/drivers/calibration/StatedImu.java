package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Optional;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.drivers.files.Numbers;
import nerfvio.estimator.sensor.ImuIntrinsics;
import nerfvio.estimator.sensor.ImuNoise;

/**
 * An IMU as a file states it. Its figures are checked only when they are used, so that a map can be
 * built, or the file overridden, in spite of them.
 *
 * @param figures in the order of {@link #KEYS}
 * @param topic the ROS topic that was calibrated, or empty
 */
public record StatedImu(
    List<Double> figures, Optional<ImuIntrinsics> intrinsics, String topic, String source) {
  /** Kalibr's names for the figures, in the order of {@link ImuNoise}. */
  static final List<String> KEYS =
      List.of(
          "gyroscope_noise_density",
          "gyroscope_random_walk",
          "accelerometer_noise_density",
          "accelerometer_random_walk");

  static StatedImu of(JsonNode node, String source) {
    return new StatedImu(
        KEYS.stream().map(key -> JsonFiles.number(node, key)).toList(),
        ImuModel.read(node).map(ImuModel::intrinsics),
        node.path("rostopic").asText(""),
        source);
  }

  public ImuNoise noise() {
    for (int i = 0; i < KEYS.size(); i++) {
      require(
          figures.get(i) > 0,
          source
              + ": "
              + KEYS.get(i)
              + " is "
              + Numbers.brief(figures.get(i))
              + ", but no IMU is free of noise; take the figure from its data sheet or an Allan plot");
    }
    return new ImuNoise(figures.get(0), figures.get(1), figures.get(2), figures.get(3));
  }
}
