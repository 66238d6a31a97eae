package nerfvio.estimator.mount;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.WheelSample;
import nerfvio.estimator.slam.SurveyFrame;
import nerfvio.estimator.slam.SurveyTrajectory;

/**
 * The mount that a whole drive shows.
 *
 * @param wheelScale how far the wheels say that they go, for each metre
 * @param wheelsLateNs how late the wheels' stamps are, if the drive shows that
 * @param floorViews how many views of the floor gave the height
 * @param mistake why the stated rotation was not even a starting point, if it was not
 */
public record MountFit(
    UncertainPose baseFromImu,
    double wheelScale,
    OptionalLong wheelsLateNs,
    int floorViews,
    Optional<String> mistake) {
  /** About a metre of driving. */
  private static final int MIN_SEGMENTS = 5;

  /** With fewer views of the floor in depth, the images give the height. */
  private static final int MIN_DEPTH_VIEWS = 5;

  private static final int IMAGE_PAIRS = 24;

  /** The two images of a pair are this share of the camera's height apart. */
  private static final double BASELINE_SHARE = 0.4;

  // The path's scale errs as a whole, which no number of segments averages out.
  private static final double SCALE_SHARE = 0.005;
  private static final double SCALE_SHARE_WITHOUT_DEPTH = 0.015;

  /** A rough mount is where the search starts, and should not pull on its result. */
  private static final int PASSES = 3;

  /** Returns empty if the wheels and the path agree along less than about a metre. */
  public static Optional<MountFit> find(
      SurveyTrajectory path,
      List<SurveyFrame> frames,
      List<WheelSample> wheels,
      Se3 stated,
      MountSettings settings,
      double depthSigmaPerM) {
    RecordedDrive drive = new RecordedDrive(path, frames, wheels, depthSigmaPerM);
    Se3 imuFromCamera = path.calibration().imuFromCamera();
    // A mount is calibrated again because it may have moved, so small stated sigmas do not count.
    PoseCovariance prior =
        PoseCovariance.isotropic(
            Math.max(settings.sigmaM(), MountSettings.DEFAULT.sigmaM()),
            Math.toRadians(Math.max(settings.sigmaDeg(), MountSettings.DEFAULT.sigmaDeg())));
    Se3 start = stated.times(imuFromCamera);
    Optional<String> mistake = Optional.empty();
    for (int pass = 1; ; pass++) {
      MountPlausibility plausibility = new MountPlausibility();
      MountLearner learner =
          new MountLearner(new UncertainPose(start, prior), settings.baseHeightM(), plausibility);
      drive.replay(learner);
      Optional<MountProblem> problem = plausibility.problem(start, imuFromCamera);
      if (pass == PASSES) {
        return problem.isPresent()
                || learner.countUsed(MountObservation.Kind.DIRECTION) < MIN_SEGMENTS
            ? Optional.empty()
            : Optional.of(finish(learner, drive, path, settings, mistake));
      }
      mistake = mistake.or(() -> problem.map(MountProblem::message));
      start =
          problem.isPresent() ? plausibility.suggestion(start) : learner.baseFromCamera().pose();
    }
  }

  private static MountFit finish(
      MountLearner learner,
      RecordedDrive drive,
      SurveyTrajectory path,
      MountSettings settings,
      Optional<String> mistake) {
    boolean hasDepth = learner.countUsed(MountObservation.Kind.HEIGHT) >= MIN_DEPTH_VIEWS;
    if (!hasDepth) {
      Se3 rough = learner.baseFromCamera().pose();
      double expectedM = rough.translation().z() + settings.baseHeightM();
      Vec3 up = rough.rotation().inverse().apply(Vec3.Z);
      drive
          .heightsByParallax(IMAGE_PAIRS, BASELINE_SHARE * expectedM, up, expectedM)
          .forEach(learner::addHeight);
    }
    Calibration rig = path.calibration();
    Se3 cameraFromImu = rig.imuFromCamera().inverse();
    UncertainPose found = learner.baseFromCamera().times(cameraFromImu);
    Vec3 scaleErrorM =
        found
            .pose()
            .translation()
            .plus(Vec3.Z.times(settings.baseHeightM()))
            .times(hasDepth ? SCALE_SHARE : SCALE_SHARE_WITHOUT_DEPTH);
    // The first six of the calibration's errors are a twist of the camera in the IMU's frame.
    PoseCovariance extrinsics =
        rig.covariance().map(all -> PoseCovariance.of(all.matrix())).orElse(PoseCovariance.ZERO);
    PoseCovariance covariance =
        found
            .covariance()
            .plus(extrinsics.rotated(found.pose().rotation()))
            .plus(new PoseCovariance(Mat3.outer(scaleErrorM, scaleErrorM), Mat3.ZERO, Mat3.ZERO));
    return new MountFit(
        new UncertainPose(found.pose(), covariance),
        learner.wheelScale(),
        drive.wheelsLateNs(),
        learner.countUsed(MountObservation.Kind.HEIGHT),
        mistake);
  }
}
