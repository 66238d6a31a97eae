package nerfvio.estimator.geometry;

import static nerfvio.estimator.BadInputException.require;

import java.util.OptionalDouble;

/**
 * The pose of a level body in a frame whose z points up.
 *
 * @param zM empty for a body that stands on the floor
 * @param headingRad the angle from the frame's x axis to the body's, anticlockwise from above
 */
public record PlanarPose(double xM, double yM, OptionalDouble zM, double headingRad) {
  private static final double MAX_DISTANCE_M = 1e8;
  private static final double MAX_TILT_RAD = Math.toRadians(5);

  public PlanarPose {
    require(
        new Vec3(xM, yM, zM.orElse(0)).norm() < MAX_DISTANCE_M,
        "x, y and z must be in metres, and lie on Earth");
    require(
        Math.abs(headingRad) <= Math.toRadians(360.5),
        "the heading must be within a whole turn of zero");
  }

  /** A body that leans by over 5° is bad input. */
  public static PlanarPose of(Se3 parentFromBody) {
    require(
        parentFromBody.rotation().apply(Vec3.Z).z() > Math.cos(MAX_TILT_RAD),
        "base_link is not level in the map: the map's z must point up, and mount must be right");
    Vec3 positionM = parentFromBody.translation();
    Vec3 ahead = parentFromBody.rotation().apply(Vec3.X);
    return new PlanarPose(
        positionM.x(),
        positionM.y(),
        OptionalDouble.of(positionM.z()),
        Math.atan2(ahead.y(), ahead.x()));
  }

  /** The body's pose. The floor's height counts only if this pose states none of its own. */
  public Se3 parentFromBody(double floorZM) {
    return new Se3(So3.exp(Vec3.Z.times(headingRad)), new Vec3(xM, yM, zM.orElse(floorZM)));
  }
}
