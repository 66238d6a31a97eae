package nerfvio.estimator.localization;

import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import org.jspecify.annotations.Nullable;

/** The tangent planes of a coarse render's surfaces, each fitted when it is first asked for. */
final class RenderedPlanes {
  private static final int RADIUS_PX = 2;
  private static final int AREA = (2 * RADIUS_PX + 1) * (2 * RADIUS_PX + 1);

  /** The sum of u² over a window. */
  private static final double MOMENT = AREA * RADIUS_PX * (RADIUS_PX + 1) / 3.0;

  /** A window is flat if its inverse depths lie within this share of a plane's, as an RMS. */
  private static final double FLAT_SHARE = 0.01;

  /** The points q of the render's camera frame with normal · q = distance. */
  record Plane(Vec3 normal, double distanceM) {}

  private final Camera camera;
  private final DepthImage depth;
  private final @Nullable Plane[] planes;
  private final boolean[] isFitted;

  RenderedPlanes(Camera camera, DepthImage depth) {
    this.camera = camera;
    this.depth = depth;
    planes = new Plane[depth.depthM().length];
    isFitted = new boolean[planes.length];
  }

  /** The plane that the render shows in a point's direction; null at a hole or an edge. */
  @Nullable Plane towards(Vec3 point) {
    Vec2 pixel = camera.project(point);
    if (!(point.z() > 0 && camera.contains(pixel, RADIUS_PX))) {
      return null;
    }
    int x = (int) Math.round(pixel.x());
    int y = (int) Math.round(pixel.y());
    int index = y * depth.width() + x;
    if (!isFitted[index]) {
      isFitted[index] = true;
      planes[index] = fit(x, y);
    }
    return planes[index];
  }

  /** On a plane, the inverse depth is linear in the ray (x, y, 1): ρ = normal · ray / distance. */
  private @Nullable Plane fit(int x, int y) {
    double mean = 0;
    double slopeU = 0;
    double slopeV = 0;
    double meanSquare = 0;
    for (int v = -RADIUS_PX; v <= RADIUS_PX; v++) {
      for (int u = -RADIUS_PX; u <= RADIUS_PX; u++) {
        double inverse = 1.0 / depth.get(x + u, y + v);
        mean += inverse / AREA;
        slopeU += u * inverse / MOMENT;
        slopeV += v * inverse / MOMENT;
        meanSquare += inverse * inverse / AREA;
      }
    }
    // A hole's inverse depth is infinite, which makes the variance NaN.
    double variance =
        meanSquare - mean * mean - MOMENT / AREA * (slopeU * slopeU + slopeV * slopeV);
    if (!(variance < Math.pow(FLAT_SHARE * mean, 2))) {
      return null;
    }
    Vec2 ray = camera.unproject(new Vec2(x, y));
    var lens = camera.distortion().jacobian(ray);
    double a = slopeU * camera.fx() * lens.m00() + slopeV * camera.fy() * lens.m10();
    double b = slopeU * camera.fx() * lens.m01() + slopeV * camera.fy() * lens.m11();
    Vec3 scaled = new Vec3(a, b, mean - a * ray.x() - b * ray.y());
    return scaled.isFinite() ? new Plane(scaled.normalized(), 1 / scaled.norm()) : null;
  }
}
