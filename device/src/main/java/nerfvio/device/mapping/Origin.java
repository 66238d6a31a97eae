package nerfvio.device.mapping;

import static nerfvio.estimator.BadInputException.require;

import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec3;

/**
 * A change of a map's frame, given by the coordinates of one pose in the old and the new frame.
 *
 * @param keepsLevel rotates the map about z alone, so that a tilted robot does not tilt the map
 */
public record Origin(Se3 oldFromBody, Se3 newFromBody, boolean keepsLevel) {
  /** This allows any coordinates on Earth. Much farther out, rounding would ruin the map. */
  private static final double FARTHEST_M = 1e8;

  public Se3 newFromOld() {
    require(
        Math.max(oldFromBody.translation().norm(), newFromBody.translation().norm()) < FARTHEST_M,
        "a position must be within 100,000 km of the origin");
    Se3 exact = newFromBody.times(oldFromBody.inverse());
    require(
        !keepsLevel || exact.rotation().apply(Vec3.Z).z() > Math.cos(Math.toRadians(45)),
        "the two poses differ in tilt by over 45 degrees, so the map cannot stay level");
    return keepsLevel ? Se3.levelFit(newFromBody, oldFromBody) : exact;
  }
}
