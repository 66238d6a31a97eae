package nerfvio.estimator.diagnosis;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * A pixel's ray under the stated lens, whose angle θ from the optical axis is corrected by three
 * coefficients k:
 *
 * <pre>θ = θ_stated + k₀ r + k₁ r³ + k₂ r⁵</pre>
 *
 * @param outwards the unit direction from the principal point
 * @param radius r: the distance from the principal point, in focal lengths
 * @param statedSlope ∂θ_stated / ∂r
 */
record LensRay(Vec2 outwards, double radius, double statedRad, double statedSlope) {
  private static final double STEP = 1e-3;

  /**
   * The corrected unit ray, and its radial and tangential derivatives with respect to the pixel, in
   * focal lengths.
   */
  record Corrected(Vec3 ray, Vec3 byRadius, Vec3 byArc) {
    double squaredSlopeAlong(Vec3 normal) {
      return Math.pow(normal.dot(byRadius), 2) + Math.pow(normal.dot(byArc), 2);
    }
  }

  static LensRay of(Camera camera, Vec2 pixel) {
    Vec2 distorted =
        new Vec2((pixel.x() - camera.cx()) / camera.fx(), (pixel.y() - camera.cy()) / camera.fy());
    Vec2 normalized = camera.distortion().undistort(distorted);
    double angleRad = Math.atan(normalized.norm());
    double nearerRad = Math.atan(camera.distortion().undistort(distorted.times(1 - STEP)).norm());
    return new LensRay(
        normalized.times(1 / normalized.norm()),
        distorted.norm(),
        angleRad,
        (angleRad - nearerRad) / (STEP * distorted.norm()));
  }

  /** Returns false on the optical axis, and where the stated lens has no ray. */
  boolean isUsable() {
    return Double.isFinite(outwards.x() + statedSlope);
  }

  /** ∂θ / ∂k. */
  Vec3 powers() {
    double r2 = radius * radius;
    return new Vec3(1, r2, r2 * r2).times(radius);
  }

  Corrected corrected(Vec3 k) {
    double r2 = radius * radius;
    double angleRad = statedRad + powers().dot(k);
    double slope = statedSlope + k.dot(new Vec3(1, 3 * r2, 5 * r2 * r2));
    double sine = Math.sin(angleRad);
    double cosine = Math.cos(angleRad);
    return new Corrected(
        new Vec3(sine * outwards.x(), sine * outwards.y(), cosine),
        new Vec3(cosine * outwards.x(), cosine * outwards.y(), -sine).times(slope),
        new Vec3(-outwards.y(), outwards.x(), 0).times(sine / radius));
  }
}
