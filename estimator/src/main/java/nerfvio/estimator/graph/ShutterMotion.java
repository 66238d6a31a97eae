package nerfvio.estimator.graph;

import nerfvio.estimator.geometry.Vec3;

/**
 * A camera's motion during a rolling shutter's readout, in the camera frame at the middle row. It
 * includes the angular acceleration, which shifts the outer rows of a hand-held camera by up to a
 * pixel.
 */
public record ShutterMotion(
    Vec3 rateRadPerS, Vec3 angularAccelerationRadPerS2, Vec3 velocityMPerS) {
  /** Returns θ(τ) = ω τ + ½ α τ², the rotation from the middle row's exposure until τ after it. */
  public Vec3 rotationRad(double delayS) {
    return rateAt(delayS / 2).times(delayS);
  }

  Vec3 rateAt(double delayS) {
    return rateRadPerS.plus(angularAccelerationRadPerS2.times(delayS));
  }
}
