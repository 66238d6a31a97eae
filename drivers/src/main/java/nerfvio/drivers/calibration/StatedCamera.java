package nerfvio.drivers.calibration;

import static nerfvio.estimator.BadInputException.require;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import nerfvio.drivers.files.JsonFiles;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Nanos;

/**
 * One camera of a rig, with as much of its calibration as the files state.
 *
 * @param firstFromCamera the camera's pose in the frame of the rig's first camera
 * @param timeShiftNs Kalibr's sign: IMU stamp = camera stamp + shift
 * @param topic the ROS topic that was calibrated, or empty
 * @param source where the intrinsics came from, for messages
 */
public record StatedCamera(
    Camera camera,
    Optional<Se3> imuFromCamera,
    Optional<Se3> firstFromCamera,
    Optional<Long> timeShiftNs,
    ExtraCameraParameters extras,
    String topic,
    String source) {

  public static StatedCamera withoutExtrinsics(Camera camera, String source) {
    return new StatedCamera(
        camera,
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        ExtraCameraParameters.NONE,
        "",
        source);
  }

  /** Reads the time shift under {@code key}, which files state in seconds. */
  static Optional<Long> timeShiftNs(JsonNode node, String key) {
    if (!node.hasNonNull(key)) {
      return Optional.empty();
    }
    double shiftS = JsonFiles.number(node, key);
    require(Math.abs(shiftS) < 4e9, key + " is out of range; it is in seconds");
    return Optional.of(Nanos.ofSeconds(shiftS));
  }

  public StatedCamera withExtrinsics(Optional<Se3> imuFromCamera, Optional<Se3> firstFromCamera) {
    return new StatedCamera(
        camera, imuFromCamera, firstFromCamera, timeShiftNs, extras, topic, source);
  }

  StatedCamera overriddenBy(StatedCamera other) {
    return new StatedCamera(
        other.camera,
        other.imuFromCamera.or(() -> imuFromCamera),
        other.firstFromCamera.or(() -> firstFromCamera),
        other.timeShiftNs.or(() -> timeShiftNs),
        extras.overriddenBy(other.extras),
        other.topic.isEmpty() ? topic : other.topic,
        other.source);
  }
}
