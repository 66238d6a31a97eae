package nerfvio.estimator.mount;

import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.filter.PlaneObservation;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.inertial.InertialState;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;
import org.jspecify.annotations.Nullable;

/**
 * Gives a run's poses their mount. That is the stated one until wheel samples come, and from then
 * on the learned one. One thread uses an instance.
 */
public final class MountTracker {
  /** The published mount follows the learned one by these steps in a frame, so no pose jumps. */
  private static final double MAX_STEP_M = 0.005;

  private static final double MAX_STEP_RAD = Math.toRadians(0.4);

  /** What lies beyond this lag is made up at once, since the steps would take minutes. */
  private static final double MAX_LAG_M = 1;

  /** A mount that may be this far off is not one to steer by. */
  private static final double SUSPECT_M = 0.1;

  private static final double SUSPECT_RAD = Math.toRadians(2);

  /** The camera's pose on the IMU is known about this well, which adds to the stated sigmas. */
  private static final PoseCovariance EXTRINSICS =
      PoseCovariance.isotropic(0.003, Math.toRadians(0.3));

  /** Errors that all segments share, such as those of the lens and of the depth's warp. */
  private static final PoseCovariance UNMODELLED =
      PoseCovariance.isotropic(0.003, Math.toRadians(0.05));

  private static final MountProblem IN_DOUBT =
      new MountProblem(
          MountProblem.Kind.IN_DOUBT,
          "the box may have been knocked on its mount; a metre of driving will tell");

  private final Se3 stated;
  private final MountSettings settings;
  private final double depthSigmaPerM;
  private final MountPlausibility plausibility = new MountPlausibility();
  private @Nullable MountLearner learner;
  private boolean hasWheels;
  private Se3 published;
  private long lastNs;
  private Vec3 lastMPerS = Vec3.ZERO;
  private Vec3 positionM = Vec3.ZERO;

  public MountTracker(Se3 baseFromImu, MountSettings settings, double depthSigmaPerM) {
    stated = baseFromImu;
    published = baseFromImu;
    this.settings = settings;
    this.depthSigmaPerM = depthSigmaPerM;
  }

  public void addWheel(WheelSample sample) {
    hasWheels = true;
    if (learner != null) {
      learner.addWheel(sample);
    }
  }

  /**
   * Takes the IMU's state at a frame, and returns that frame's mount.
   *
   * @param isMeasured whether the camera has measured the way from the last pose to this one
   */
  public MountEstimate addFrame(
      long stampNs,
      InertialState imu,
      boolean isMeasured,
      Calibration rig,
      Optional<DepthImage> depth) {
    Se3 imuFromCamera = rig.imuFromCamera();
    TimedPose camera = new TimedPose(stampNs, advanced(stampNs, imu).times(imuFromCamera));
    if (!hasWheels || !settings.enabled()) {
      Se3 baseFromCamera = stated.times(imuFromCamera);
      plausibility.addPose(camera, baseFromCamera, hasWheels);
      return new MountEstimate(
          new UncertainPose(stated, settings.prior()),
          hasWheels && plausibility.isImpossible(),
          plausibility.problem(baseFromCamera, imuFromCamera));
    }
    if (learner == null) {
      learner =
          new MountLearner(
              new UncertainPose(stated.times(imuFromCamera), settings.prior().plus(EXTRINSICS)),
              settings.baseHeightM(),
              plausibility);
    }
    if (!isMeasured) {
      learner.interrupt();
    }
    learner.addPose(camera);
    if (depth.isPresent() && learner.isFloorDue()) {
      learner.addPlanes(PlaneObservation.planesIn(depth.get(), rig, depthSigmaPerM));
    }
    return estimate(learner, imuFromCamera);
  }

  /**
   * Returns the IMU's pose with a position that is the integral of its velocity. The estimator's
   * own position also takes corrections of the whole path, such as decimetres of height when the
   * first turn shows the tilt.
   */
  private Se3 advanced(long stampNs, InertialState imu) {
    double stepS = Nanos.toSeconds(Math.min(stampNs - lastNs, DriveSteps.MAX_GAP_NS));
    positionM = positionM.plus(lastMPerS.plus(imu.velocityInWorld()).times(stepS / 2));
    lastNs = stampNs;
    lastMPerS = imu.velocityInWorld();
    return new Se3(imu.worldFromImu().rotation(), positionM);
  }

  private MountEstimate estimate(MountLearner running, Se3 imuFromCamera) {
    Se3 baseFromCamera = running.baseFromCamera().pose();
    UncertainPose learned = running.baseFromCamera().times(imuFromCamera.inverse());
    published = towards(published, learned.pose());
    double[] lag = published.errorTo(learned.pose());
    double[] doubt =
        plausibility.isImpossible()
            ? baseFromCamera.errorTo(plausibility.suggestion(baseFromCamera))
            : running.doubt();
    PoseCovariance covariance =
        learned
            .covariance()
            .plus(UNMODELLED)
            .plus(PoseCovariance.along(lag))
            .plus(PoseCovariance.along(doubt));
    boolean isInDoubt = plausibility.isImpossible() || (isLarge(doubt) && running.isDoubtFirm());
    Optional<MountProblem> problem =
        plausibility
            .problem(baseFromCamera, imuFromCamera)
            .or(() -> Optional.of(IN_DOUBT).filter(any -> isInDoubt))
            .or(() -> running.knockRad().stream().mapToObj(rad -> knocked(rad, learned)).findAny())
            .or(() -> misstated(learned));
    return new MountEstimate(
        new UncertainPose(published, covariance), isInDoubt || isLarge(lag), problem);
  }

  private static MountProblem knocked(double turnRad, UncertainPose learned) {
    return new MountProblem(
        MountProblem.Kind.KNOCKED,
        String.format(
            Locale.ROOT,
            "the box has been knocked by %.1f° on its mount. Poses use the new mount, %s; check"
                + " that the box is tight",
            Math.toDegrees(turnRad),
            MountAngles.text(learned.pose())));
  }

  private Optional<MountProblem> misstated(UncertainPose learned) {
    return MountLearner.differs(new UncertainPose(stated, PoseCovariance.ZERO), learned)
        ? Optional.of(
            new MountProblem(
                MountProblem.Kind.MISSTATED,
                "the wheels and the floor give a mount of "
                    + MountAngles.text(learned.pose())
                    + ", which poses use. Correct the setting, or mount_learning.base_height_m if"
                    + " base_link is above the floor"))
        : Optional.empty();
  }

  private static Se3 towards(Se3 from, Se3 to) {
    double[] error = from.errorTo(to);
    return from.perturbed(
        limited(Vec3.of(error, 0), Math.max(MAX_STEP_M, Vec3.of(error, 0).norm() - MAX_LAG_M)),
        limited(Vec3.of(error, 3), MAX_STEP_RAD));
  }

  private static Vec3 limited(Vec3 step, double length) {
    return step.norm() > length ? step.times(length / step.norm()) : step;
  }

  private static boolean isLarge(double[] error) {
    return Vec3.of(error, 0).norm() > SUSPECT_M || Vec3.of(error, 3).norm() > SUSPECT_RAD;
  }
}
