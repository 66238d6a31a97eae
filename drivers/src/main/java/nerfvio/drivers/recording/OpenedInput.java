package nerfvio.drivers.recording;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import nerfvio.drivers.calibration.CalibrationFiles;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.ColmapModel;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.Dataset;
import nerfvio.drivers.dataset.EurocFolder;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.dataset.PosedSet;
import nerfvio.drivers.dataset.SensorKind;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.dataset.StoredImage;
import nerfvio.drivers.dataset.TransformsJson;
import nerfvio.drivers.dataset.TumFolder;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Folders;
import nerfvio.drivers.files.Signature;
import nerfvio.drivers.ros.RosRecording;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A path that the user named, opened as whatever its content shows it to be. */
final class OpenedInput implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(OpenedInput.class);

  /** Archives and downloads wrap a recording in a folder or two of its own name. */
  private static final int MAX_WRAPPERS = 3;

  private final Path path;
  private final StatedRig given;
  private final InputSettings settings;
  private final Map<SensorKind<StoredImage.Stamped>, BitDepth> bitDepths = new HashMap<>();
  private @Nullable Mat3 forceCorrection;
  private @Nullable FileSystem archive;
  private @Nullable Dataset dataset;
  private @Nullable PosedSet posedSet;

  private OpenedInput(Path path, StatedRig given, InputSettings settings) {
    this.path = path;
    this.given = given;
    this.settings = settings;
  }

  static OpenedInput open(Path path, List<Path> calibrationFiles, InputSettings settings) {
    return find(path, CalibrationFiles.read(calibrationFiles), settings)
        .orElseThrow(
            () ->
                FileFaults.bad(
                    path,
                    "it is neither a recording (a ROS bag, MCAP, a EuRoC or TUM folder) nor a posed image set (transforms.json, COLMAP)"
                        + FormatHint.hint(path)));
  }

  static Optional<OpenedInput> find(Path path, StatedRig given, InputSettings settings) {
    OpenedInput source = new OpenedInput(path, given, settings);
    if (source.handTo(OpenedInput::identify)) {
      return Optional.of(source);
    }
    source.close();
    return Optional.empty();
  }

  Optional<PosedSet> posedSet() {
    return Optional.ofNullable(posedSet);
  }

  Dataset dataset() {
    if (dataset == null) {
      throw fault("it is a posed image set, which has no stamps and no IMU");
    }
    return dataset;
  }

  boolean overridesCalibration() {
    return !given.equals(StatedRig.UNKNOWN);
  }

  InputSettings settings() {
    return settings;
  }

  Path path() {
    return path;
  }

  String name() {
    return FileFaults.name(path);
  }

  /** Logs what is lost of a damaged recording. */
  void reportDamage() {
    dataset().damage().forEach(damage -> LOG.warn("{}: {}", name(), damage));
  }

  /** The source's calibration, overridden by the user's files, which may also replace a bad one. */
  StatedRig rig() {
    try {
      return dataset == null ? given : dataset.rig().overriddenBy(given);
    } catch (BadInputException fault) {
      if (given.camera(0).isEmpty()) {
        throw fault;
      }
      LOG.warn("Using only the calibration given, since {}", fault.getMessage());
      return given;
    }
  }

  StatedCamera mainCamera(StatedRig rig) {
    return rig.camera(0)
        .orElseThrow(
            () ->
                fault(
                    "it states no calibration of its camera; give Kalibr's camchain file with --calibration"));
  }

  /** The main camera's images, in order of time. */
  Cursor<StoredImage.Stamped> images(SkipCounter skips) {
    return pictures(SensorKind.CAMERA, dataset()::images, skips).orElseThrow(this::noImages);
  }

  /** The images of its stereo partner, in order of time. */
  Optional<Cursor<StoredImage.Stamped>> partners(SkipCounter skips) {
    return pictures(SensorKind.STEREO, dataset()::partners, skips);
  }

  /** The depth images, in order of time, unless the settings turn them off. */
  Optional<Cursor<StoredImage.Stamped>> depths(SkipCounter skips) {
    return settings.depth()
        ? dataset().depths(skips).map(stored -> SensorKind.DEPTH.inOrder(stored, name(), skips))
        : Optional.empty();
  }

  /** The IMU's samples, in order of time. */
  Cursor<ImuSample> imu(SkipCounter skips) {
    Cursor<ImuSample> stored =
        dataset().imu(skips).orElseThrow(() -> fault("it has no IMU samples"));
    Cursor<ImuSample> ordered = SensorKind.IMU.inOrder(stored, name(), skips);
    Mat3 correction = forceCorrection;
    return correction == null
        ? ordered
        : ordered.parsed(
            read ->
                new ImuSample(
                    read.stampNs(), read.gyroRadPerS(), correction.times(read.accelMPerS2())),
            skips,
            SkipCounter.BAD_IMU_SAMPLE);
  }

  /** From now on, {@link #imu} multiplies each of the accelerometer's readings by this. */
  void correctForces(Mat3 correction) {
    forceCorrection = correction;
  }

  /** The wheels' samples, in order of time; mostly there are none. */
  Cursor<WheelSample> wheels(SkipCounter skips) {
    Cursor<WheelSample> stored = dataset().wheels(skips).orElse(Cursor.of(() -> null, () -> {}));
    return SensorKind.WHEELS.inOrder(stored, name(), skips);
  }

  /** For a recording whose camera gives nothing. It names an image that should be there. */
  BadInputException noImages() {
    SkipCounter skips = SkipCounter.silent();
    dataset().images(skips).ifPresent(images -> images.take(1));
    return fault(
        "it has no camera images"
            + skips.remarks().stream().findFirst().map(remark -> ". " + remark).orElse(""));
  }

  private Optional<Cursor<StoredImage.Stamped>> pictures(
      SensorKind<StoredImage.Stamped> sensor,
      Function<SkipCounter, Optional<Cursor<StoredImage.Stamped>>> stream,
      SkipCounter skips) {
    return stream
        .apply(skips)
        .map(
            stored ->
                bitDepths
                    .computeIfAbsent(
                        sensor,
                        unused -> BitDepth.of(stream.apply(SkipCounter.silent()).orElseThrow()))
                    .appliedTo(sensor.inOrder(stored, name(), skips), name(), skips));
  }

  /** A posed set's photographs, with the cameras that the user's files give them. */
  List<PosedSet.Shot> shots(PosedSet set, SkipCounter skips) {
    if (set.shots().isEmpty()) {
      throw fault(
          "none of the images that it lists is there"
              + set.missing().stream()
                  .findFirst()
                  .map(shot -> ", such as " + shot.image().place())
                  .orElse(""));
    }
    set.missing()
        .forEach(shot -> skips.count("missing_image", shot.image().place() + ": no such file"));
    return set.shots().stream()
        .map(
            shot ->
                given
                    .camera(0)
                    .map(
                        own ->
                            new PosedSet.Shot(
                                shot.image(), shot.depth(), own.camera(), shot.mapFromCamera()))
                    .orElse(shot))
        .toList();
  }

  /** Where a posed set's cameras come from, for messages. */
  String shotCalibration() {
    return given.camera(0).map(StatedCamera::source).orElse(name());
  }

  BadInputException fault(String cause) {
    return FileFaults.bad(path, cause);
  }

  @Override
  public void close() {
    if (dataset != null) {
      dataset.close();
    }
    try {
      if (archive != null) {
        archive.close();
      }
    } catch (IOException error) {
      throw FileFaults.unreadable(path, error);
    }
  }

  /** The result of {@code opening}, which takes this source over; it is closed if that fails. */
  <T> T handTo(Function<OpenedInput, T> opening) {
    try {
      return opening.apply(this);
    } catch (RuntimeException failure) {
      close();
      throw failure;
    }
  }

  private boolean identify() {
    if (Files.isDirectory(path)) {
      return identifyFolder(path, MAX_WRAPPERS);
    }
    Signature signature = Signature.of(path);
    if (signature == Signature.ZIP) {
      archive = Folders.openZip(path);
      return identifyFolder(archive.getPath("/"), MAX_WRAPPERS);
    }
    if (signature == Signature.JSON) {
      posedSet = TransformsJson.read(path);
      return true;
    }
    return identifyModelOrBag(path);
  }

  private boolean identifyFolder(Path folder, int wrappers) {
    dataset = EurocFolder.find(folder).or(() -> TumFolder.find(folder)).orElse(null);
    if (dataset != null) {
      return true;
    }
    posedSet = TransformsJson.find(folder).map(TransformsJson::read).orElse(null);
    if (posedSet != null || identifyModelOrBag(folder)) {
      return true;
    }
    List<Path> entries = Folders.list(folder);
    return wrappers > 0
        && entries.size() == 1
        && Files.isDirectory(entries.get(0))
        && identifyFolder(entries.get(0), wrappers - 1);
  }

  private boolean identifyModelOrBag(Path place) {
    posedSet = ColmapModel.find(place).orElse(null);
    if (posedSet == null) {
      dataset = RosRecording.find(place, given, settings).orElse(null);
    }
    return posedSet != null || dataset != null;
  }
}
