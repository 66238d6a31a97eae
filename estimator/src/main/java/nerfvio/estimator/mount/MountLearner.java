package nerfvio.estimator.mount;

import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.WheelSample;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Learns the camera's pose on the robot from the camera's path, the wheels and the floor. It is the
 * camera's pose and not the IMU's, since the camera is what the map and the floor are tied to, and
 * level driving hardly shows the rotation between the two.
 */
final class MountLearner {
  /** A plane that is further from level is a ramp or a wall, and not the floor. */
  private static final double MAX_FLOOR_SLOPE_RAD = Math.toRadians(3);

  /** No table is this much nearer than the floor, but a height in centimetres is so far off. */
  private static final double GROSS_HEIGHT_FACTOR = 8;

  /** One segment that goes astray may be a skid, and only widens the covariance. */
  private static final int DOUBTED_SEGMENTS = 2;

  /** A knock turns the box about an unknown point, and shifts it as by this lever. */
  private static final double KNOCK_LEVER_M = 0.1;

  private static final double KNOCK_SPREAD = 0.2;

  /** Smaller changes are followed in silence, since a load on the suspension makes them too. */
  private static final double REPORTED_RAD = Math.toRadians(1.5);

  private static final double REPORTED_M = 0.05;

  /** A change counts as a knock only after so many segments have shown the mount before it. */
  private static final int SETTLED_SEGMENTS = 5;

  private final double baseHeightM;
  private final DriveSteps steps = new DriveSteps();
  private final ParkedTurnDetector parked = new ParkedTurnDetector();
  private final MountPlausibility plausibility;
  private final Map<MountObservation.Kind, MountChangeDetector> detectors =
      new EnumMap<>(MountObservation.Kind.class);
  private final Map<MountObservation.Kind, Integer> used =
      new EnumMap<>(MountObservation.Kind.class);
  private MountFilter filter;

  /** What was known before the mount seemed to change. */
  private @Nullable UncertainPose beforeChange;

  private @Nullable DriveSegment segment;
  private boolean isChangeClosed = true;
  private boolean isFloorDue = true;

  private double[] astray = new double[6];
  private int astraySegments;
  private double heightMissM;
  private Vec3 parkedTurnRad = Vec3.ZERO;

  MountLearner(UncertainPose baseFromCamera, double baseHeightM, MountPlausibility plausibility) {
    this.baseHeightM = baseHeightM;
    this.plausibility = plausibility;
    filter = MountFilter.of(baseFromCamera);
  }

  void addWheel(WheelSample sample) {
    steps.addWheel(sample);
  }

  /** Takes the camera's pose in a level frame. */
  void addPose(TimedPose odomFromCamera) {
    plausibility.addPose(odomFromCamera, filter.baseFromCamera(), true);
    for (DriveStep step : steps.addPose(odomFromCamera)) {
      parked.add(step).ifPresent(this::allowForTurn);
      if (parked.isCarried() || isParkedTurnMeasured()) {
        parkedTurnRad = Vec3.ZERO;
      }
      if (!step.isParked()) {
        segment = segment == null ? DriveSegment.of(step) : segment.plus(step);
        if (segment.isComplete()) {
          learn(segment);
          segment = null;
        }
      }
    }
  }

  /** The next pose does not follow from the last, or the camera did not measure the way. */
  void interrupt() {
    steps.interrupt();
    parked.interrupt();
  }

  /** The floor counts once in each segment, since the same view repeats the same error. */
  boolean isFloorDue() {
    return isFloorDue && !plausibility.isImpossible();
  }

  /**
   * Takes the planes in the newest pose's view, each as the π with π · p = 1. The floor is the
   * lowest that is level. Its tilt counts only if its height fits and the reverse, since a table or
   * a gentle ramp ahead gets one of the two wrong.
   */
  void addPlanes(List<Vec3> planes) {
    isFloorDue = false;
    Vec3 up = plausibility.upInCamera();
    planes.stream()
        .filter(plane -> -plane.normalized().dot(up) > Math.cos(MAX_FLOOR_SLOPE_RAD))
        .min(Comparator.comparingDouble(Vec3::norm))
        .ifPresent(
            floor -> {
              MountObservation tilt = MountObservation.floorTilt(floor);
              MountObservation height = MountObservation.height(1 / floor.norm(), baseHeightM);
              if (fits(tilt)) {
                heightMissM = grossMissM(1 / floor.norm());
              }
              if (fits(height)) {
                observe(tilt);
              }
              if (fits(tilt)) {
                observe(height);
              }
            });
  }

  private double grossMissM(double aboveFloorM) {
    double believedM = filter.baseFromCamera().translation().z() + baseHeightM;
    return believedM > GROSS_HEIGHT_FACTOR * aboveFloorM ? aboveFloorM - believedM : 0;
  }

  /** Takes the camera's height above the floor. */
  void addHeight(double aboveFloorM) {
    observe(MountObservation.height(aboveFloorM, baseHeightM));
  }

  UncertainPose baseFromCamera() {
    return filter.pose();
  }

  /** How far the wheels say that they go, for each metre. */
  double wheelScale() {
    return filter.wheelScale();
  }

  int countUsed(MountObservation.Kind kind) {
    return used.getOrDefault(kind, 0);
  }

  /** The error that the newest observations suggest, but have not proved; else zeros. */
  double[] doubt() {
    if (heightMissM != 0) {
      return new double[] {0, 0, heightMissM, 0, 0, 0};
    }
    if (astraySegments > 0) {
      return astray.clone();
    }
    return new double[] {0, 0, 0, parkedTurnRad.x(), parkedTurnRad.y(), parkedTurnRad.z()};
  }

  /** Whether the {@link #doubt} rests on more than one segment. */
  boolean isDoubtFirm() {
    return heightMissM != 0 || astraySegments == 0 || astraySegments == DOUBTED_SEGMENTS;
  }

  /** How far a knock has turned the box; empty if there was none, or if the box is back. */
  OptionalDouble knockRad() {
    if (beforeChange == null) {
      return OptionalDouble.empty();
    }
    double turnRad = beforeChange.pose().angleToRad(filter.baseFromCamera());
    return turnRad > REPORTED_RAD && differs(beforeChange, filter.pose())
        ? OptionalDouble.of(turnRad)
        : OptionalDouble.empty();
  }

  /** Whether two mounts differ on some axis by enough to report, and by over three sigmas. */
  static boolean differs(UncertainPose a, UncertainPose b) {
    double[] error = a.pose().errorTo(b.pose());
    DMatrixRMaj covariance = a.covariance().plus(b.covariance()).matrix();
    return IntStream.range(0, 6)
        .anyMatch(
            i ->
                Math.abs(error[i])
                    > Math.max(
                        i < 3 ? REPORTED_M : REPORTED_RAD, 3 * Math.sqrt(covariance.get(i, i))));
  }

  private void learn(DriveSegment driven) {
    if (!plausibility.admits(driven, filter.baseFromCamera())) {
      return;
    }
    filter = filter.walked();
    isFloorDue = true;
    isChangeClosed |= driven.isTravel();
    MountObservation direction = MountObservation.direction(driven);
    if (observe(direction)) {
      // A turn on the spot fits any yaw, so it settles nothing.
      astraySegments = driven.isTravel() ? 0 : astraySegments;
      observe(MountObservation.distance(driven));
    } else {
      Se3 needed = filter.reopened(direction).update(direction).filter().baseFromCamera();
      astray = filter.baseFromCamera().errorTo(needed);
      astraySegments = Math.min(astraySegments + 1, DOUBTED_SEGMENTS);
    }
    if (driven.isTurn()) {
      observe(MountObservation.turnAxis(driven));
    }
  }

  private void allowForTurn(Vec3 inCameraRad) {
    noteChange();
    astraySegments = isDoubtFirm() ? astraySegments : 0;
    parkedTurnRad = filter.baseFromCamera().rotation().apply(inCameraRad);
    double angleRad = parkedTurnRad.norm();
    Mat3 alongTurn = Mat3.outer(parkedTurnRad, parkedTurnRad);
    filter =
        filter.widened(
            PoseCovariance.isotropic(KNOCK_LEVER_M * angleRad, KNOCK_SPREAD * angleRad)
                .plus(new PoseCovariance(Mat3.ZERO, Mat3.ZERO, alongTurn)));
    isFloorDue = true;
  }

  /** The variance along a parked turn falls as soon as something has measured it. */
  private boolean isParkedTurnMeasured() {
    Mat3 covariance = filter.pose().covariance().orientation();
    return parkedTurnRad.dot(covariance.times(parkedTurnRad))
        <= Math.pow(parkedTurnRad.norm(), 4) / 4;
  }

  private boolean fits(MountObservation observation) {
    return filter.update(detector(observation).weighted(observation)).passesGate();
  }

  /** Returns whether the filter has taken the observation. */
  private boolean observe(MountObservation observation) {
    MountChangeDetector detector = detector(observation);
    MountObservation weighted = detector.weighted(observation);
    MountFilter.Update update = filter.update(weighted);
    Optional<MountFilter> changed = detector.add(filter, weighted, update);
    if (changed.isPresent()) {
      noteChange();
    } else if (!update.passesGate()) {
      return false;
    }
    filter = changed.orElse(update.filter());
    used.merge(observation.kind(), 1, Integer::sum);
    return true;
  }

  /** Keeps the mount from before a change, unless an earlier change is reported or still open. */
  private void noteChange() {
    boolean isSettled = countUsed(MountObservation.Kind.DIRECTION) >= SETTLED_SEGMENTS;
    if (isSettled && knockRad().isEmpty() && isChangeClosed) {
      beforeChange = filter.pose();
    }
    isChangeClosed = false;
  }

  private MountChangeDetector detector(MountObservation observation) {
    return detectors.computeIfAbsent(observation.kind(), kind -> new MountChangeDetector());
  }
}
