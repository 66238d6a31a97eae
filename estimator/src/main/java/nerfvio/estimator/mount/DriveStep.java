package nerfvio.estimator.mount;

import nerfvio.estimator.geometry.TimedPose;
import nerfvio.estimator.sensor.Nanos;
import nerfvio.estimator.sensor.WheelSample;

/** The camera's motion from one frame to the next, and what the wheels read halfway. */
record DriveStep(TimedPose from, TimedPose to, WheelSample wheels) {
  /** Below this speed, in m/s or rad/s, the robot is parked. */
  private static final double PARKED_SPEED = 0.01;

  double seconds() {
    return Nanos.toSeconds(to.stampNs() - from.stampNs());
  }

  /** The camera's twist (ρ, θ), along its own axes. */
  double[] twist() {
    return from.pose().inverse().times(to.pose()).log();
  }

  boolean isParked() {
    return wheels.linearMPerS().norm() < PARKED_SPEED
        && wheels.angularRadPerS().norm() < PARKED_SPEED;
  }
}
