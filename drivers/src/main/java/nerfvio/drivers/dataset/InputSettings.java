package nerfvio.drivers.dataset;

import static nerfvio.estimator.BadInputException.require;

import java.util.Optional;

/**
 * How to read a recording or a posed set. A topic that is not set is found by its message type.
 *
 * @param stereoTopic the camera that pairs with the main one, for a map's depth
 * @param gyroTopic with {@code accelTopic}, for an IMU that is recorded on two topics
 * @param poseTopic a survey's poses; never found by type, since it might be drifting odometry
 * @param wheelTopic wheel odometry; never found by type, since the topic might be another
 *     estimator's output
 * @param metresPerUnit the scale of a survey's poses, for sets that are not metric
 * @param depth whether depth images are used; this also applies to a live camera
 */
public record InputSettings(
    Optional<String> cameraTopic,
    Optional<String> stereoTopic,
    Optional<String> depthTopic,
    Optional<String> imuTopic,
    Optional<String> gyroTopic,
    Optional<String> accelTopic,
    Optional<String> poseTopic,
    Optional<String> wheelTopic,
    double metresPerUnit,
    boolean depth) {

  public static final InputSettings DEFAULT =
      new InputSettings(
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          Optional.empty(),
          1,
          true);

  public InputSettings {
    require(
        metresPerUnit > 0 && Double.isFinite(metresPerUnit),
        "input.metres_per_unit must be positive");
    require(
        imuTopic.isEmpty() || (gyroTopic.isEmpty() && accelTopic.isEmpty()),
        "set either input.imu_topic, or input.gyro_topic and input.accel_topic");
  }
}
