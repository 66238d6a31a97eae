package nerfvio.estimator.fusion;

import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.UncertainPose;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;

/**
 * A camera's pose in the map, measured against a render. Its matches (equations 23 and 24) bear on
 * these six degrees of freedom alone, so the pose and its covariance carry all that they say.
 *
 * @param noise the part of the error that is new in each fix
 * @param repeating the part that is the map's own, and comes again from about the same viewpoint
 * @param optics how the matcher took the camera to be; empty if the fix does not depend on that
 */
public record MapFix(
    Se3 mapFromCamera, PoseCovariance noise, PoseCovariance repeating, Optional<Optics> optics) {
  /**
   * An error of the lens or the readout time moves a fix, by an amount that depends on the scene.
   *
   * @param assumed the calibration with which the frame was matched
   * @param pointsInCamera the matched points
   */
  public record Optics(Calibration assumed, List<Vec3> pointsInCamera) {}

  public MapFix(Se3 mapFromCamera, PoseCovariance noise, PoseCovariance repeating) {
    this(mapFromCamera, noise, repeating, Optional.empty());
  }

  public MapFix with(Optics matchedBy) {
    return new MapFix(mapFromCamera, noise, repeating, Optional.of(matchedBy));
  }

  public PoseCovariance covariance() {
    return noise.plus(repeating);
  }

  public UncertainPose whole() {
    return new UncertainPose(mapFromCamera, covariance());
  }
}
