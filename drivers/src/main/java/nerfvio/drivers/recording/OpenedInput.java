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

/** An input path, opened as a recording or a posed image set according to its content. */
final class OpenedInput implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(OpenedInput.class);

  /** Archives and downloads wrap a recording in a folder or two of its own name. */
  private static final int MAX_WRAPPERS = 3;

  private final Path path;
  private final StatedRig userRig;
  private final InputSettings settings;
  private final Map<SensorKind<StoredImage.Stamped>, BitDepth> bitDepths = new HashMap<>();
  private @Nullable Mat3 accelCorrection;
  private @Nullable FileSystem archive;
  private @Nullable Dataset dataset;
  private @Nullable PosedSet posedSet;

  private OpenedInput(Path path, StatedRig userRig, InputSettings settings) {
    this.path = path;
    this.userRig = userRig;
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

  static Optional<OpenedInput> find(Path path, StatedRig userRig, InputSettings settings) {
    OpenedInput source = new OpenedInput(path, userRig, settings);
    if (source.closingOnFailure(OpenedInput::identify)) {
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
    return !userRig.equals(StatedRig.UNKNOWN);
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

  /** Logs the parts of a damaged recording that are lost. */
  void reportDamage() {
    dataset().damage().forEach(damage -> LOG.warn("{}: {}", name(), damage));
  }

  /**
   * The input's calibration, overridden by the user's files. Those files also replace an unreadable
   * calibration.
   */
  StatedRig rig() {
    try {
      return dataset == null ? userRig : dataset.rig().overriddenBy(userRig);
    } catch (BadInputException fault) {
      if (userRig.camera(0).isEmpty()) {
        throw fault;
      }
      LOG.warn("Using only the calibration given, since {}", fault.getMessage());
      return userRig;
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
    return scaledImages(SensorKind.CAMERA, dataset()::images, skips).orElseThrow(this::noImages);
  }

  /** The second stereo camera's images, in order of time. */
  Optional<Cursor<StoredImage.Stamped>> stereoImages(SkipCounter skips) {
    return scaledImages(SensorKind.STEREO, dataset()::stereoImages, skips);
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
    Mat3 correction = accelCorrection;
    return correction == null
        ? ordered
        : ordered.parsed(
            read ->
                new ImuSample(
                    read.stampNs(), read.gyroRadPerS(), correction.times(read.accelMPerS2())),
            skips,
            SkipCounter.BAD_IMU_SAMPLE);
  }

  /** Sets a matrix by which later {@link #imu} cursors multiply each accelerometer reading. */
  void setAccelCorrection(Mat3 correction) {
    accelCorrection = correction;
  }

  /** The wheel odometry, in order of time; most recordings have none. */
  Cursor<WheelSample> wheels(SkipCounter skips) {
    Cursor<WheelSample> stored = dataset().wheels(skips).orElse(Cursor.of(() -> null, () -> {}));
    return SensorKind.WHEELS.inOrder(stored, name(), skips);
  }

  /** The error for a recording without images. It names a listed image that is missing, if any. */
  BadInputException noImages() {
    SkipCounter skips = SkipCounter.silent();
    dataset().images(skips).ifPresent(images -> images.take(1));
    return fault(
        "it has no camera images"
            + skips.warnings().stream().findFirst().map(warning -> ". " + warning).orElse(""));
  }

  private Optional<Cursor<StoredImage.Stamped>> scaledImages(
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

  /** A posed set's images. A camera in the user's calibration files replaces the set's own. */
  List<PosedSet.PosedImage> posedImages(PosedSet set, SkipCounter skips) {
    if (set.posedImages().isEmpty()) {
      throw fault(
          "none of the images that it lists is there"
              + set.missing().stream()
                  .findFirst()
                  .map(entry -> ", such as " + entry.image().place())
                  .orElse(""));
    }
    set.missing()
        .forEach(entry -> skips.count("missing_image", entry.image().place() + ": no such file"));
    return set.posedImages().stream()
        .map(
            entry ->
                userRig
                    .camera(0)
                    .map(
                        own ->
                            new PosedSet.PosedImage(
                                entry.image(), entry.depth(), own.camera(), entry.mapFromCamera()))
                    .orElse(entry))
        .toList();
  }

  /** Where a posed set's cameras come from, for messages. */
  String posedSetCalibrationSource() {
    return userRig.camera(0).map(StatedCamera::source).orElse(name());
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

  /**
   * Applies {@code opening}, whose result takes ownership of this input. Closes the input if it
   * throws.
   */
  <T> T closingOnFailure(Function<OpenedInput, T> opening) {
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
      dataset = RosRecording.find(place, userRig, settings).orElse(null);
    }
    return posedSet != null || dataset != null;
  }
}
