package nerfvio.drivers.fieldlog;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import nerfvio.drivers.bag.FieldLogFormat;
import nerfvio.drivers.calibration.CalibrationText;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.Calibration;

/**
 * What a reader must know to make sense of a log.
 *
 * @param recalled what the run had learned before it started
 * @param baseFromImu the robot's mount, if the poses are those of {@code base_link}; else they are
 *     the IMU's
 * @param settingsYaml the settings in force
 * @param mapId the id of the map in use
 */
public record LogContext(
    Calibration calibration,
    Optional<Calibration> recalled,
    Optional<Se3> baseFromImu,
    String settingsYaml,
    Optional<String> mapId) {
  LogContext withMap(String yaml, Optional<String> id) {
    return new LogContext(calibration, recalled, baseFromImu, yaml, id);
  }

  /**
   * The context of images that are smaller by this factor. Covariances are in pixels, and are left
   * out.
   */
  LogContext downsampled(int factor) {
    return new LogContext(
        new Calibration(
            calibration.camera().downsampled(factor),
            calibration.imuFromCamera(),
            calibration.timeShiftNs(),
            calibration.imuNoise(),
            calibration.imuIntrinsics(),
            calibration.readoutS(),
            calibration.depthWarp(),
            Optional.empty()),
        Optional.empty(),
        baseFromImu,
        settingsYaml,
        mapId);
  }

  /** Returns the attachments' texts by file name. */
  Map<String, String> attachments() {
    Map<String, String> texts = new LinkedHashMap<>();
    texts.put(FieldLogFormat.ATTACHMENT, FieldLogFormat.versionYaml(mapId));
    texts.put("camchain-imucam.yaml", CalibrationText.camchain(calibration));
    texts.put("imu.yaml", CalibrationText.imu(calibration));
    texts.put("settings.yaml", settingsYaml);
    recalled.ifPresent(
        learned ->
            texts.put(
                FieldLogFormat.RECALLED,
                CalibrationText.camchain(learned) + CalibrationText.imu(learned)));
    return texts;
  }
}
