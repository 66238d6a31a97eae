package nerfvio.estimator.mount;

import java.util.Arrays;
import java.util.List;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/** Something that the camera's pose on the robot, and the wheels' scale, must explain. */
record MountObservation(Kind kind, Residual residual) {
  // A segment's error: a constant, and shares of its length, of its turn and of its change of
  // speed. The last allows for wheels whose stamps are late.
  private static final double SIDEWAYS_M = 0.002;
  private static final double SIDEWAYS_SHARE = 0.007;
  private static final double ALONG_M = 0.004;
  private static final double ALONG_SHARE = 0.03;
  private static final double SCRUB_M_PER_RAD = 0.01;
  private static final double LAG_S = 0.15;

  /** Tyres slip sideways in a curve, by up to this times the speed times the angle turned. */
  private static final double CORNERING_S = 0.2;

  /** Wheels that drive sideways slip by this share. */
  private static final double CRAB_SHARE = 0.1;

  /** A robot rocks by this much on its wheels. */
  private static final double ROCKING_RAD = Math.toRadians(0.25);

  // An offset of the inverse depth tilts the floor in proportion to the camera's height.
  private static final double FLOOR_RAD_PER_M = 0.005;
  private static final double FLOOR_M = 0.004;
  private static final double FLOOR_SHARE = 0.01;

  /** The error in standard deviations. */
  interface Residual {
    double[] at(Se3 baseFromCamera, double wheelScale);
  }

  /** What an observation shows. */
  enum Kind {
    /** The robot goes where its wheels point: this shows yaw and pitch, and in a turn x. */
    DIRECTION(3),
    /** It goes as far as they say: this shows their scale, and in a turn y. */
    DISTANCE(12),
    /** It turns about its z axis: this shows roll and pitch. */
    TURN_AXIS(4),
    /** The floor is normal to that axis: this shows roll and pitch too. */
    FLOOR_TILT(6),
    /** Only the floor shows the height. */
    HEIGHT(12);

    /** A change must show in so many in a row, which is more than a skid or a pallet lasts. */
    final int proof;

    Kind(int proof) {
      this.proof = proof;
    }

    /** The errors of {@link MountFilter} that are learned anew after such a change. */
    List<Integer> errors() {
      return switch (this) {
        case DIRECTION -> List.of(0, 3, 4, 5);
        case DISTANCE -> List.of(1, 6);
        case TURN_AXIS, FLOOR_TILT -> List.of(3, 4);
        case HEIGHT -> List.of(2);
      };
    }
  }

  static MountObservation direction(DriveSegment segment) {
    Vec3 wheelsM = segment.wheelsM();
    double upM = Math.hypot(SIDEWAYS_M, SIDEWAYS_SHARE * wheelsM.norm());
    double slipMPerRad = SCRUB_M_PER_RAD + CORNERING_S * segment.speedMPerS();
    double leftM =
        new Vec3(upM, slipMPerRad * segment.wheelsRad(), CRAB_SHARE * wheelsM.y()).norm();
    return new MountObservation(
        Kind.DIRECTION,
        (mount, scale) -> {
          Vec3 offM = segment.baseM(mount).minus(wheelsM);
          return new double[] {offM.y() / leftM, offM.z() / upM};
        });
  }

  static MountObservation distance(DriveSegment segment) {
    Vec3 byMotionM =
        new Vec3(
            ALONG_SHARE * segment.wheelsM().norm(),
            SCRUB_M_PER_RAD * segment.wheelsRad(),
            LAG_S * segment.speedChangeMPerS());
    double sigmaM = Math.hypot(ALONG_M, byMotionM.norm());
    return new MountObservation(
        Kind.DISTANCE,
        (mount, scale) ->
            new double[] {(segment.baseM(mount).x() - segment.wheelsM().x() / scale) / sigmaM});
  }

  static MountObservation turnAxis(DriveSegment segment) {
    return upright(Kind.TURN_AXIS, segment.cameraRad(), ROCKING_RAD);
  }

  /** The floor is the plane π with π · p = 1 for its points p in the camera's frame. */
  static MountObservation floorTilt(Vec3 floor) {
    double sigmaRad = Math.hypot(ROCKING_RAD, FLOOR_RAD_PER_M / floor.norm());
    return upright(Kind.FLOOR_TILT, floor.normalized(), sigmaRad);
  }

  static MountObservation height(double aboveFloorM, double baseHeightM) {
    double sigmaM = Math.hypot(FLOOR_M, FLOOR_SHARE * aboveFloorM);
    return new MountObservation(
        Kind.HEIGHT,
        (mount, scale) ->
            new double[] {(mount.translation().z() + baseHeightM - aboveFloorM) / sigmaM});
  }

  /** This observation with its standard deviations multiplied by a factor. */
  MountObservation noisier(double factor) {
    return new MountObservation(
        kind,
        (mount, scale) -> Arrays.stream(residual.at(mount, scale)).map(r -> r / factor).toArray());
  }

  /** Observes that a vector lies along the robot's z axis. */
  private static MountObservation upright(Kind kind, Vec3 inCamera, double sigma) {
    return new MountObservation(
        kind,
        (mount, scale) -> {
          Vec3 inBase = mount.rotation().apply(inCamera);
          return new double[] {inBase.x() / sigma, inBase.y() / sigma};
        });
  }
}
