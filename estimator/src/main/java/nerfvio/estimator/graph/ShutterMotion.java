package nerfvio.estimator.graph;

import nerfvio.estimator.geometry.Vec3;

/**
 * How a camera moves while a rolling shutter reads a frame, along its own axes at the middle row. A
 * hand's angular acceleration shifts the outer rows by up to a pixel, so it is kept.
 */
public record ShutterMotion(Vec3 rateRadPerS, Vec3 rateChangeRadPerS2, Vec3 velocityMPerS) {
  /** θ = ω τ + ½ α τ²: the turn from the middle row until τ after it. */
  public Vec3 turnRad(double delayS) {
    return rateAt(delayS / 2).times(delayS);
  }

  Vec3 rateAt(double delayS) {
    return rateRadPerS.plus(rateChangeRadPerS2.times(delayS));
  }
}
