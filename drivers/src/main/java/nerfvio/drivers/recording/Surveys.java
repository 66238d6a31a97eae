package nerfvio.drivers.recording;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import nerfvio.drivers.calibration.LensPlausibility;
import nerfvio.drivers.calibration.StatedCamera;
import nerfvio.drivers.calibration.StatedRig;
import nerfvio.drivers.dataset.Cursor;
import nerfvio.drivers.dataset.ImageFile;
import nerfvio.drivers.dataset.InputSettings;
import nerfvio.drivers.dataset.PosedSet;
import nerfvio.drivers.dataset.SkipCounter;
import nerfvio.drivers.files.FileFaults;
import nerfvio.drivers.files.Numbers;
import nerfvio.drivers.files.PoseFiles;
import nerfvio.drivers.files.StatedPoses;
import nerfvio.drivers.ros.RosRecording;
import nerfvio.estimator.BadInputException;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Trajectory;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.ImuNoise;
import nerfvio.estimator.sensor.ImuSample;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.slam.SurveyFrame;

/** Opens a recording and its poses, or a posed image set, as the views that a map is built from. */
public final class Surveys {
  /** A longer gap in the poses is a loss of tracking, across which nothing is interpolated. */
  private static final long MAX_POSE_GAP_NS = 250_000_000;

  private Surveys() {}

  /**
   * Opens the survey at {@code path}. {@code poses} is a text file or a bag with the IMU's poses,
   * stamped on the IMU's clock.
   */
  public static Survey open(
      Path path, Optional<Path> poses, List<Path> calibrationFiles, InputSettings settings) {
    return OpenedInput.open(path, calibrationFiles, settings)
        .closingOnFailure(
            source -> {
              if (poses.isPresent()) {
                return ofRecording(
                    source, readPoses(poses.get(), settings), FileFaults.name(poses.get()));
              }
              if (source.posedSet().isPresent()) {
                return ofSet(source, source.posedSet().get());
              }
              return ofRecording(
                  source,
                  new StatedPoses(
                      source.dataset().poses().orElseThrow(() -> noPoses(source, "")),
                      Optional.empty()),
                  source.name());
            });
  }

  /** Opens a recording whose poses the caller will estimate, so it must have an IMU. */
  public static UnposedImages openUnposed(
      Path path, List<Path> calibrationFiles, InputSettings settings) {
    return OpenedInput.open(path, calibrationFiles, settings)
        .closingOnFailure(
            source -> {
              if (!hasImu(source)) {
                throw noPoses(source, "it has no IMU to find its path with, and ");
              }
              return new UnposedImages(source);
            });
  }

  /** Whether the survey can be opened with no poses given. */
  public static boolean hasOwnPoses(
      Path path, List<Path> calibrationFiles, InputSettings settings) {
    try (OpenedInput source = OpenedInput.open(path, calibrationFiles, settings)) {
      return source.posedSet().isPresent() || source.dataset().poses().isPresent();
    }
  }

  /** The poses in a text file, or on a bag's topic. */
  static StatedPoses readPoses(Path path, InputSettings settings) {
    Optional<RosRecording> bag = RosRecording.find(path, StatedRig.UNKNOWN, settings);
    if (bag.isEmpty()) {
      return PoseFiles.readStated(path);
    }
    try (RosRecording recording = bag.get()) {
      return new StatedPoses(recording.anyPoses(), Optional.empty());
    }
  }

  private static BadInputException noPoses(OpenedInput source, String preamble) {
    String topics = source.dataset() instanceof RosRecording bag ? bag.poseTopics() : "";
    return source.fault(
        preamble
            + "its images have no poses; give them with --poses"
            + (topics.isEmpty() ? "" : ", or with --set input.pose_topic= one of " + topics));
  }

  private static Trajectory scaled(Trajectory poses, InputSettings settings) {
    return new Trajectory(
        poses.poses().stream()
            .map(pose -> new TimedPose(pose.stampNs(), scaled(pose.pose(), settings)))
            .toList());
  }

  private static Se3 scaled(Se3 pose, InputSettings settings) {
    return new Se3(pose.rotation(), pose.translation().times(settings.metresPerUnit()));
  }

  private static Survey ofSet(OpenedInput source, PosedSet set) {
    SkipCounter skips = new SkipCounter();
    List<StoredView> views =
        source.posedImages(set, skips).stream()
            .map(
                entry ->
                    new StoredView(
                        new CalibratedImage(
                            entry.image(), entry.camera(), source.posedSetCalibrationSource()),
                        scaled(entry.mapFromCamera(), source.settings()),
                        entry
                            .depth()
                            .filter(depth -> source.settings().depth())
                            .map(
                                depth ->
                                    new ImageFile(
                                        depth.file(),
                                        depth.depthUnitM() * source.settings().metresPerUnit())),
                        Optional.empty(),
                        skips))
            .toList();
    LensPlausibility.warnOf(views.get(0).camera(), source.posedSetCalibrationSource());
    return Survey.checked(source, views, skips);
  }

  private static Survey ofRecording(OpenedInput source, StatedPoses given, String posesName) {
    UnposedImages unposed = new UnposedImages(source);
    StatedCamera camera = unposed.statedCamera();
    Se3 imuFromCamera = camera.imuFromCamera().orElseGet(() -> identityIfNoImu(source));
    Calibration stated =
        new Calibration(
            camera.camera(), imuFromCamera, camera.timeShiftNs().orElse(0L), ImuNoise.D455);
    long shiftNs =
        (hasImu(source)
                ? TimeShiftLookAhead.corrected(source, stated, Long.MIN_VALUE, Long.MAX_VALUE)
                : stated)
            .timeShiftNs();
    BiFunction<Trajectory, Long, Optional<Se3>> mapFromCamera =
        (poses, stampNs) ->
            poses.at(stampNs + shiftNs, MAX_POSE_GAP_NS).map(pose -> pose.times(imuFromCamera));
    List<SurveyFrame> frames = unposed.frames();
    if (frames.stream()
        .noneMatch(frame -> mapFromCamera.apply(given.poses(), frame.stampNs()).isPresent())) {
      throw noOverlap(
          posesName,
          given.poses(),
          frames.get(0).stampNs() + shiftNs,
          frames.get(frames.size() - 1).stampNs() + shiftNs);
    }
    Trajectory resolved =
        scaled(
            new QuaternionOrder(camera.camera(), mapFromCamera).resolve(given, frames, posesName),
            source.settings());
    LensPlausibility.warnOf(camera.camera(), camera.source());
    return unposed.posed(stampNs -> mapFromCamera.apply(resolved, stampNs), posesName);
  }

  private static boolean hasImu(OpenedInput source) {
    Optional<Cursor<ImuSample>> imu = source.dataset().imu(SkipCounter.silent());
    imu.ifPresent(Cursor::close);
    return imu.isPresent();
  }

  /** The extrinsics if none are stated: without an IMU, the poses can only be the camera's own. */
  private static Se3 identityIfNoImu(OpenedInput source) {
    if (hasImu(source)) {
      throw source.fault(
          "the poses are the IMU's, and nothing states where the camera is relative to it; give Kalibr's camchain-imucam.yaml with --calibration");
    }
    return Se3.IDENTITY;
  }

  private static BadInputException noOverlap(
      String name, Trajectory poses, long firstNs, long lastNs) {
    if (poses.startNs() < lastNs && poses.endNs() > firstNs) {
      return new BadInputException(
          name
              + ": no image has a pose: the poses are over "
              + Numbers.brief(Nanos.toSeconds(MAX_POSE_GAP_NS))
              + " s apart, and none is at an image's stamp");
    }
    return new BadInputException(
        name
            + ": the poses do not overlap the images in time: they run from "
            + Numbers.seconds(poses.startNs())
            + " s to "
            + Numbers.seconds(poses.endNs())
            + " s, and the images from "
            + Numbers.seconds(firstNs)
            + " s to "
            + Numbers.seconds(lastNs)
            + " s");
  }
}
