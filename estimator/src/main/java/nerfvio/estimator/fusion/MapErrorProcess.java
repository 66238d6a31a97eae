package nerfvio.estimator.fusion;

import nerfvio.estimator.geometry.Se3;

/**
 * How the map's local error u lasts. It has unit covariance, and is forgotten with a change of
 * viewpoint, never with time: u' = a u + √(1 − a²) w.
 */
public final class MapErrorProcess {
  /** The changes of viewpoint over which the map's error keeps 1/e of itself. */
  private static final double MEMORY_M = 1;

  private static final double MEMORY_RAD = 0.7;

  /** Less of a change than this is ignored, or the jitter of fixes would add up to a journey. */
  private static final double JITTER = 0.03;

  private Se3 lastViewpoint;

  public MapErrorProcess(Se3 viewpoint) {
    lastViewpoint = viewpoint;
  }

  /** Returns a, which is exactly 1 if the viewpoint has hardly changed. */
  public double moveTo(Se3 viewpoint) {
    double distance =
        Math.hypot(
            viewpoint.distanceTo(lastViewpoint) / MEMORY_M,
            viewpoint.angleToRad(lastViewpoint) / MEMORY_RAD);
    if (distance < JITTER) {
      return 1;
    }
    lastViewpoint = viewpoint;
    return Math.exp(-distance);
  }
}
