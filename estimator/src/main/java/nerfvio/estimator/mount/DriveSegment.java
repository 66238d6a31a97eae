package nerfvio.estimator.mount;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.WheelSample;

/**
 * A short piece of a drive: the integrals of the camera's twist along its own axes, and of the
 * wheels' along the robot's. The mount's adjoint maps one twist to the other at each instant, so it
 * also maps the integrals.
 *
 * @param speedChangeMPerS the wheels' last forward speed, less their first
 */
record DriveSegment(
    Vec3 cameraM,
    Vec3 cameraRad,
    Vec3 wheelsM,
    double wheelsRad,
    double firstSpeedMPerS,
    double speedChangeMPerS) {
  private static final double LENGTH_M = 0.2;
  private static final double TURN_RAD = Math.toRadians(15);

  /** Wheels that are off by more than this share slip, or the robot is being carried. */
  private static final double MAX_ERROR_SHARE = 0.5;

  private static final double MAX_TURN_ERROR_RAD = Math.toRadians(5);

  static DriveSegment of(DriveStep step) {
    double speedMPerS = step.wheels().linearMPerS().x();
    return new DriveSegment(Vec3.ZERO, Vec3.ZERO, Vec3.ZERO, 0, speedMPerS, 0).plus(step);
  }

  DriveSegment plus(DriveStep step) {
    double[] twist = step.twist();
    WheelSample wheels = step.wheels();
    return new DriveSegment(
        cameraM.plus(Vec3.of(twist, 0)),
        cameraRad.plus(Vec3.of(twist, 3)),
        wheelsM.plus(wheels.linearMPerS().times(step.seconds())),
        wheelsRad + wheels.angularRadPerS().z() * step.seconds(),
        firstSpeedMPerS,
        wheels.linearMPerS().x() - firstSpeedMPerS);
  }

  /** The greater of the forward speeds at the two ends. */
  double speedMPerS() {
    return Math.max(Math.abs(firstSpeedMPerS), Math.abs(firstSpeedMPerS + speedChangeMPerS));
  }

  boolean isComplete() {
    return wheelsM.norm() >= LENGTH_M || Math.abs(wheelsRad) >= TURN_RAD;
  }

  boolean isTravel() {
    return wheelsM.norm() >= LENGTH_M / 2;
  }

  boolean isTurn() {
    return Math.abs(wheelsRad) >= TURN_RAD / 2;
  }

  /** The base's rotation by the camera, R θ. */
  Vec3 baseRad(Se3 baseFromCamera) {
    return baseFromCamera.rotation().apply(cameraRad);
  }

  /**
   * The base's travel by the camera, R ρ + p × R θ. Only the yaw counts in θ, since a robot does
   * not rock about the origin of {@code base_link}.
   */
  Vec3 baseM(Se3 baseFromCamera) {
    Vec3 yawRad = Vec3.Z.times(baseRad(baseFromCamera).z());
    return baseFromCamera
        .rotation()
        .apply(cameraM)
        .plus(baseFromCamera.translation().cross(yawRad));
  }

  /**
   * Whether the camera has turned and travelled about as far as the wheels say, in any direction.
   */
  boolean hasGrip(Se3 baseFromCamera) {
    double turnRad = baseRad(baseFromCamera).z();
    double wayM = baseM(baseFromCamera).norm();
    return Math.abs(turnRad - wheelsRad) < MAX_TURN_ERROR_RAD + MAX_ERROR_SHARE * Math.abs(turnRad)
        && (!isTravel() || Math.abs(wayM - wheelsM.norm()) < MAX_ERROR_SHARE * wayM);
  }
}
