package nerfvio.drivers.dataset;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.files.TextLines;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Distortion;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.ImuSample;

/**
 * A recording in the layout of the TUM RGB-D benchmark. It has no gyro, so it cannot be replayed.
 */
public final class TumFolder implements Dataset {
  private static final double DEPTH_UNIT_M = 1.0 / 5000;

  /** The format has no calibration file: the benchmark publishes one for each of its cameras. */
  private static final Map<String, Camera> CAMERAS =
      Map.of(
          "freiburg1",
              new Camera(
                  640,
                  480,
                  517.3,
                  516.5,
                  318.6,
                  255.3,
                  new Distortion.RadialTangential(0.2624, -0.9531, -0.0054, 0.0026, 1.1633)),
          "freiburg2",
              new Camera(
                  640,
                  480,
                  520.9,
                  521.0,
                  325.1,
                  249.7,
                  new Distortion.RadialTangential(0.2312, -0.7849, -0.0033, -0.0001, 0.9172)),
          "freiburg3", new Camera(640, 480, 535.4, 539.2, 320.1, 247.6, Distortion.NONE));

  private final Path folder;

  private TumFolder(Path folder) {
    this.folder = folder;
  }

  public static Optional<Dataset> find(Path folder) {
    return Files.exists(folder.resolve("rgb.txt"))
        ? Optional.of(new TumFolder(folder))
        : Optional.empty();
  }

  @Override
  public String format() {
    return "TUM RGB-D folder";
  }

  /** The comment at the top of rgb.txt names the camera. */
  @Override
  public StatedRig rig() {
    try (TextLines lines = TextLines.open(folder.resolve("rgb.txt"))) {
      String title = lines.next() + lines.next() + lines.next();
      return CAMERAS.entrySet().stream()
          .filter(camera -> title.contains(camera.getKey()))
          .min(Map.Entry.comparingByKey())
          .map(
              camera ->
                  StatedRig.of(
                      0,
                      StatedCamera.withoutExtrinsics(
                          camera.getValue(), "the TUM benchmark's " + camera.getKey())))
          .orElse(StatedRig.UNKNOWN);
    }
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> images(SkipCounter skips) {
    return Tables.images(
        folder.resolve("rgb.txt"), folder, DEPTH_UNIT_M, skips, SkipCounter.BAD_IMAGE);
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> depths(SkipCounter skips) {
    return Tables.images(
        folder.resolve("depth.txt"), folder, DEPTH_UNIT_M, skips, SkipCounter.BAD_DEPTH_IMAGE);
  }

  @Override
  public Optional<Cursor<StoredImage.Stamped>> stereoImages(SkipCounter skips) {
    return Optional.empty();
  }

  @Override
  public Optional<Cursor<ImuSample>> imu(SkipCounter skips) {
    return Optional.empty();
  }

  @Override
  public Optional<Trajectory> poses() {
    return Optional.of(folder.resolve("groundtruth.txt"))
        .filter(Files::exists)
        .map(PoseFiles::read);
  }

  @Override
  public void close() {}
}
