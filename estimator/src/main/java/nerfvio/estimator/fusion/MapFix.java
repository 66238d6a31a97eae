package nerfvio.estimator.fusion;

import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;

/**
 * A camera's pose in the map, measured against a render. Its matches (equations 23 and 24) bear on
 * these six degrees of freedom alone, so the pose and its covariance carry all that they say.
 *
 * @param noise the part of the error that is new in each fix
 * @param repeating the part that is the map's own, and comes again from about the same viewpoint
 */
public record MapFix(Se3 mapFromCamera, PoseCovariance noise, PoseCovariance repeating) {
  public PoseCovariance covariance() {
    return noise.plus(repeating);
  }

  public UncertainPose whole() {
    return new UncertainPose(mapFromCamera, covariance());
  }
}
