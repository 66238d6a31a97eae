package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.Calibration;
import nerfvio.estimator.sensor.DepthImage;

/** A frame's depth as a sparse grid of points, with the learned lens and depth warp applied. */
public record DepthScan(List<Vec3> pointsInCamera) {
  /** The noise of a point's inverse depth. */
  public static final double SIGMA_PER_M = 0.002;

  private static final int POINTS_ACROSS = 53;

  /** Points at the edge of a surface are left out, since stereo matching misplaces them. */
  public static DepthScan of(DepthImage depth, Calibration learned) {
    int stridePx = Math.max(1, Math.max(depth.width(), depth.height()) / POINTS_ACROSS);
    List<Vec3> points = new ArrayList<>();
    for (int v = stridePx / 2; v < depth.height(); v += stridePx) {
      for (int u = stridePx / 2; u < depth.width(); u += stridePx) {
        Vec2 pixel = new Vec2(u, v);
        double readingPerM = depth.flatInverseDepthPerM(pixel, SIGMA_PER_M);
        if (readingPerM > 0) {
          Vec2 ray = learned.camera().unproject(pixel);
          double inverseDepthPerM = learned.depthWarp().corrected(readingPerM, ray);
          if (inverseDepthPerM > 0) {
            points.add(ray.atDepth(1 / inverseDepthPerM));
          }
        }
      }
    }
    return new DepthScan(points);
  }
}
