package nerfvio.estimator.mount;

import java.util.Locale;
import java.util.Optional;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.So3;
import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * Finds a mount that is too far off to be refined, such as an identity quaternion: by gravity, and
 * by the direction in which the robot drives. Such a mount is reported and not replaced, since the
 * mistake may as well be in the wheels' axes or signs.
 */
final class MountPlausibility {
  private static final double MAX_ERROR_RAD = Math.toRadians(30);

  /** A drone or an arm may lean, so with no wheels only a base that was never upright counts. */
  private static final double MAX_UNWHEELED_LEAN_RAD = Math.toRadians(45);

  private static final long LEAN_NS = Nanos.ofSeconds(0.5);
  private static final int ASKEW_SEGMENTS = 3;

  private Vec3 upInCamera = Vec3.Z;
  private @Nullable Long leaningSinceNs;
  private boolean isLeaning;
  private boolean wasUpright;
  private int askewSegments;

  /** The turn about the robot's z axis from the camera's direction of travel to the wheels'. */
  private double askewRad;

  void addPose(TimedPose odomFromCamera, Se3 baseFromCamera, boolean hasWheels) {
    upInCamera = odomFromCamera.pose().rotation().inverse().apply(Vec3.Z);
    double leanRad = levelling(baseFromCamera).log().norm();
    wasUpright |= leanRad < MAX_UNWHEELED_LEAN_RAD;
    if (hasWheels ? leanRad < MAX_ERROR_RAD : wasUpright) {
      leaningSinceNs = null;
    } else if (leaningSinceNs == null) {
      leaningSinceNs = odomFromCamera.stampNs();
    }
    isLeaning = leaningSinceNs != null && odomFromCamera.stampNs() - leaningSinceNs >= LEAN_NS;
  }

  /** Returns whether the mount can be refined with this segment. */
  boolean admits(DriveSegment segment, Se3 baseFromCamera) {
    Se3 level = turned(baseFromCamera, levelling(baseFromCamera));
    if (!segment.hasGrip(level)) {
      return false;
    }
    if (segment.isTravel() && !segment.isTurn()) {
      Vec3 seenM = segment.baseM(level);
      double angleRad =
          Math.atan2(seenM.cross(segment.wheelsM()).z(), seenM.dot(segment.wheelsM()));
      boolean isAsBefore = Math.cos(angleRad - askewRad) > Math.cos(MAX_ERROR_RAD / 2);
      askewSegments =
          Math.abs(angleRad) < MAX_ERROR_RAD
              ? 0
              : isAsBefore || isAskew() ? Math.min(askewSegments + 1, ASKEW_SEGMENTS) : 1;
      askewRad = angleRad;
    }
    return askewSegments == 0 && leaningSinceNs == null;
  }

  Vec3 upInCamera() {
    return upInCamera;
  }

  boolean isImpossible() {
    return isLeaning || isAskew();
  }

  /** The mount that gravity and, if the robot has driven, its direction of travel suggest. */
  Se3 suggestion(Se3 baseFromCamera) {
    return turned(baseFromCamera, So3.exp(Vec3.Z.times(askewRad)).times(levelling(baseFromCamera)));
  }

  Optional<MountProblem> problem(Se3 baseFromCamera, Se3 imuFromCamera) {
    if (!isImpossible()) {
      return Optional.empty();
    }
    MountAngles angles =
        MountAngles.of(suggestion(baseFromCamera).times(imuFromCamera.inverse()).rotation());
    String message =
        isLeaning
            ? String.format(
                Locale.ROOT,
                "mount cannot be right: with it base_link leans by %d°. Gravity gives a roll of"
                    + " %d° and a pitch of %d°; a level camera that looks ahead is [X, Y, Z, 0, 0, 0]",
                Math.round(Math.toDegrees(levelling(baseFromCamera).log().norm())),
                Math.round(angles.rollDeg()),
                Math.round(angles.pitchDeg()))
            : String.format(
                Locale.ROOT,
                "mount cannot be right: with it the robot drives %d° off its wheels' direction."
                    + " Its yaw is %d°, unless the wheels' axes or signs are wrong",
                Math.round(Math.toDegrees(Math.abs(askewRad))),
                Math.round(angles.yawDeg()));
    return Optional.of(new MountProblem(MountProblem.Kind.IMPOSSIBLE, message));
  }

  private boolean isAskew() {
    return askewSegments >= ASKEW_SEGMENTS;
  }

  private So3 levelling(Se3 baseFromCamera) {
    return So3.between(baseFromCamera.rotation().apply(upInCamera), Vec3.Z);
  }

  private static Se3 turned(Se3 baseFromCamera, So3 turn) {
    return new Se3(turn.times(baseFromCamera.rotation()), baseFromCamera.translation());
  }
}
