package nerfvio.drivers.dataset;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.ImageFiles;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;

/** A recording in the layout of EuRoC and TUM-VI. */
public final class EurocFolder implements Dataset {
  private static final String LIST = "data.csv";
  private static final String CALIBRATION = "sensor.yaml";

  private final Path sensors;

  private EurocFolder(Path sensors) {
    this.sensors = sensors;
  }

  /** The recording in {@code folder}, which is either mav0 or its parent. */
  public static Optional<Dataset> find(Path folder) {
    return Stream.of(folder.resolve("mav0"), folder)
        .filter(
            sensors ->
                Files.isDirectory(sensors.resolve("cam0"))
                    || Files.isDirectory(sensors.resolve("imu0")))
        .findFirst()
        .map(EurocFolder::new);
  }

  @Override
  public String format() {
    return "EuRoC folder";
  }

  @Override
  public StatedRig rig() {
    Path imu = sensors.resolve("imu0").resolve(CALIBRATION);
    StatedRig rig = Files.exists(imu) ? CalibrationFiles.read(imu) : StatedRig.UNKNOWN;
    Se3 imuFromBody =
        Files.exists(imu)
            ? CalibrationFiles.bodyFromSensor(imu).orElse(Se3.IDENTITY).inverse()
            : Se3.IDENTITY;
    for (int index = 0; index < 2; index++) {
      Path file = sensors.resolve("cam" + index).resolve(CALIBRATION);
      if (Files.exists(file)) {
        StatedCamera camera =
            CalibrationFiles.read(file)
                .camera(0)
                .orElseThrow(() -> FileFaults.bad(file, "intrinsics is missing"));
        rig =
            rig.overriddenBy(
                StatedRig.of(
                    index,
                    camera.withExtrinsics(
                        camera.imuFromCamera().map(imuFromBody::times), Optional.empty())));
      }
    }
    return rig.cameras().isEmpty() ? tumViRig().overriddenBy(rig) : rig.withBaselines();
  }

  /** TUM-VI keeps Kalibr's files in a folder beside mav0. */
  private StatedRig tumViRig() {
    Path folder = sensors.resolveSibling("dso");
    return CalibrationFiles.read(
        Stream.of("camchain.yaml", "imu_config.yaml")
            .map(folder::resolve)
            .filter(Files::exists)
            .toList());
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> images(SkipCounter skips) {
    return imagesOf("cam0", skips, SkipCounter.BAD_IMAGE);
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> depths(SkipCounter skips) {
    return imagesOf("depth0", skips, SkipCounter.BAD_DEPTH_IMAGE);
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> stereoImages(SkipCounter skips) {
    return imagesOf("cam1", skips, SkipCounter.BAD_STEREO_IMAGE);
  }

  @Override
  public Optional<Cursor<ImuSample>> imu(SkipCounter skips) {
    return Tables.imu(sensors.resolve("imu0").resolve(LIST), skips);
  }

  @Override
  public Optional<Cursor<WheelSample>> wheels(SkipCounter skips) {
    return Tables.wheels(sensors.resolve("wheel0").resolve(LIST), skips);
  }

  @Override
  public void close() {}

  private Optional<Cursor<StoredImage.Stamped>> imagesOf(
      String sensor, SkipCounter skips, String cause) {
    Path folder = sensors.resolve(sensor);
    return Tables.images(
        folder.resolve(LIST), folder.resolve("data"), ImageFiles.MILLIMETRE, skips, cause);
  }
}
