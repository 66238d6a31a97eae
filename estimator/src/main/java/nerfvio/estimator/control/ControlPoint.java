package nerfvio.estimator.control;

import nerfvio.estimator.geometry.Vec3;

/**
 * A place with its coordinates in the map, and those that it is to have.
 *
 * @param hasHeight whether the site's z is known; if not, the point fixes only x and y
 */
public record ControlPoint(String name, Vec3 mapM, Vec3 siteM, boolean hasHeight) {
  int axes() {
    return hasHeight ? 3 : 2;
  }

  /** The offset of a fitted position from the site's, on the axes that are known. */
  Vec3 residualM(Vec3 fittedM) {
    Vec3 offsetM = fittedM.minus(siteM);
    return hasHeight ? offsetM : new Vec3(offsetM.x(), offsetM.y(), 0);
  }

  ControlPoint mirrored() {
    return new ControlPoint(name, mapM, new Vec3(siteM.y(), siteM.x(), siteM.z()), hasHeight);
  }
}
