package nerfvio.estimator.filter;

import java.util.Arrays;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;

/**
 * A point, parametrised by the pixel (u, v) and the inverse depth ρ at which an anchor clone's
 * camera sees it. The pixel does not depend on the intrinsics, so a camera at rest gains no false
 * information on them.
 *
 * @param point (x/z, y/z, 1/z) in the anchor's camera
 * @param rayByPixel ∂(x/z, y/z) / ∂(u, v)
 * @param rayByLens ∂(x/z, y/z) / ∂(each of the camera's intrinsics)
 */
record AnchoredPoint(
    Clone anchor, Se3 worldFromAnchor, Vec3 point, Mat2 rayByPixel, Vec2[] rayByLens) {

  static AnchoredPoint of(
      Clone anchor, Vec2 ray, double inverseDepthPerM, Calibration calibration) {
    Camera camera = calibration.camera();
    Mat2 focal = new Mat2(camera.fx(), 0, 0, camera.fy());
    Mat2 rayByPixel = focal.times(camera.distortion().jacobian(ray)).inverse();
    Vec2[] rayByLens = camera.intrinsicsJacobian(ray);
    Arrays.setAll(rayByLens, i -> rayByPixel.times(rayByLens[i]).times(-1));
    return new AnchoredPoint(
        anchor,
        anchor.worldFromCamera(calibration),
        new Vec3(ray.x(), ray.y(), inverseDepthPerM),
        rayByPixel,
        rayByLens);
  }
}
