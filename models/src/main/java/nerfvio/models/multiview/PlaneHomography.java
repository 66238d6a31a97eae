package nerfvio.models.multiview;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * Maps a pixel (u, v) at inverse depth w from one pinhole view into another. On a plane, w is
 * linear in u and v, so the map is a homography. With intrinsics K and K', and the relative pose
 * (R, t), the homogeneous pixel in the target is:
 *
 * <pre>
 * K' R K⁻¹ (u, v, 1) + w K' t = u · byU + v · byV + origin + w · byW
 * </pre>
 */
record PlaneHomography(PinholeView target, Vec3 byU, Vec3 byV, Vec3 origin, Vec3 byW) {
  static PlaneHomography between(PinholeView source, PinholeView target) {
    Se3 targetFromSource = target.mapFromCamera().inverse().times(source.mapFromCamera());
    Camera from = source.camera();
    Camera to = target.camera();
    Mat3 intrinsics =
        Mat3.ofRows(new Vec3(to.fx(), 0, to.cx()), new Vec3(0, to.fy(), to.cy()), Vec3.Z);
    Mat3 intrinsicsTimesRotation = intrinsics.times(targetFromSource.rotation().matrix());
    return new PlaneHomography(
        target,
        intrinsicsTimesRotation.column(0).times(1 / from.fx()),
        intrinsicsTimesRotation.column(1).times(1 / from.fy()),
        intrinsicsTimesRotation.times(from.unproject(new Vec2(0, 0)).atDepth(1)),
        intrinsics.times(targetFromSource.translation()));
  }

  /** The homogeneous pixel. Its z is the depth in the target over that in the source. */
  Vec3 apply(double u, double v, double w) {
    return origin.plus(byU.times(u)).plus(byV.times(v)).plus(byW.times(w));
  }

  /** How many pixels the point moves in the target for each unit of inverse depth. */
  double parallaxRate(double u, double v, double w) {
    Vec3 pixel = apply(u, v, w);
    return byW.minus(pixel.times(byW.z() / pixel.z())).norm() / pixel.z();
  }
}
