package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerScore;
import nerfvio.estimator.tracking.ImagePyramid;
import nerfvio.estimator.tracking.KltResult;
import nerfvio.estimator.tracking.KltTracker;

/**
 * Renders a small patch around each corner, and tracks it into the frame. The pose must be right to
 * about three of the patch's pixels.
 */
final class PatchMatcher {
  private static final int RADIUS_PX = 7;

  /** The gradients need one pixel more than the window. */
  static final int REACH_PX = RADIUS_PX + 1;

  private static final int SIDE_PX = 2 * REACH_PX + 1;
  private static final int AREA = SIDE_PX * SIDE_PX;
  private static final double MIN_CORRELATION = 0.7;
  private static final double MIN_SOLID_SHARE = 0.9;

  /** A corner's least RMS gradient in its weakest direction, in grey levels a pixel. */
  private static final double CORNER_GRADIENT = 2;

  /** A render's errors are smooth, so a window holds far fewer independent ones than pixels. */
  private static final double PIXELS_PER_ERROR = 9;

  /**
   * The error that remains when a patch fits perfectly, since the map may hold it slightly out of
   * place.
   */
  private static final double FLOOR_PX = 0.1;

  private final MapRenderer map;
  private final int factor;
  private final Camera camera;
  private final RayBatch rays;
  private final KltTracker klt = new KltTracker(RADIUS_PX);
  private final GreyImage patch = new GreyImage(SIDE_PX, SIDE_PX, new byte[AREA]);
  private final ImagePyramid rendered = new ImagePyramid(SIDE_PX, SIDE_PX, 1);
  private final ImagePyramid captured;

  /**
   * {@code dissimilar} are the corners where the map has a surface whose texture differs from the
   * frame's. {@code cornered} are those where the map has a corner too, whether or not it matches.
   */
  record Result(List<PointMatch> matches, List<Vec2> dissimilar, List<Vec2> cornered) {}

  /** One pixel of a patch spans {@code factor} of the camera's pixels. */
  PatchMatcher(MapRenderer map, Camera fullCamera, int factor, int maxPatches) {
    this.map = map;
    this.factor = factor;
    camera = fullCamera.downsampled(factor);
    rays = new RayBatch(maxPatches * AREA, 1 / camera.fx());
    captured = new ImagePyramid(camera.width(), camera.height(), 1);
  }

  void setFrame(GreyImage frame) {
    captured.set(frame.downsampled(factor));
  }

  /**
   * Matches a patch at each corner. The corners and the results are in the full camera's pixels.
   */
  Result match(List<Vec2> corners, Se3 mapFromCamera) {
    rays.clear();
    corners.forEach(corner -> addRays(corner.inImageScaledBy(1.0 / factor)));
    map.render(mapFromCamera, rays);
    Result result = new Result(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    for (int i = 0; i < corners.size(); i++) {
      double depthM = depthM(i * AREA);
      KltResult found =
          depthM > 0 ? track(i * AREA, corners.get(i).inImageScaledBy(1.0 / factor)) : null;
      if (found != null && hasCorner()) {
        result.cornered.add(corners.get(i));
      }
      if (found != null && found.correlation() > MIN_CORRELATION) {
        int centre = i * AREA + AREA / 2;
        Vec3 point = mapFromCamera.apply(new Vec2(rays.x[centre], rays.y[centre]).atDepth(depthM));
        result.matches.add(
            new PointMatch(
                point,
                found.pixel().inImageScaledBy(factor),
                information(found),
                map.weightAt(point)));
      } else if (found != null) {
        result.dissimilar.add(corners.get(i));
      }
    }
    return result;
  }

  /** Adds a patch's rays. The lens is taken to be linear over a patch. */
  private void addRays(Vec2 corner) {
    Vec2 centre = camera.unproject(corner);
    Mat2 lens = camera.distortion().jacobian(centre);
    Vec2 right = lens.solve(new Vec2(1 / camera.fx(), 0));
    Vec2 down = lens.solve(new Vec2(0, 1 / camera.fy()));
    for (int v = -REACH_PX; v <= REACH_PX; v++) {
      for (int u = -REACH_PX; u <= REACH_PX; u++) {
        rays.add(
            centre.x() + u * right.x() + v * down.x(), centre.y() + u * right.y() + v * down.y());
      }
    }
  }

  /** The depth of the plane through a patch, at its centre; 0 if the patch has holes. */
  private double depthM(int first) {
    int solid = 0;
    double inverseSum = 0;
    for (int i = first; i < first + AREA; i++) {
      if (rays.opacity[i] >= CoarseRender.MIN_OPACITY && rays.depthM[i] > 0) {
        solid++;
        inverseSum += 1 / rays.depthM[i];
      }
    }
    return solid >= MIN_SOLID_SHARE * AREA ? solid / inverseSum : 0;
  }

  private KltResult track(int first, Vec2 corner) {
    for (int i = 0; i < AREA; i++) {
      patch.pixels()[i] = CoarseRender.toByte(rays.grey[first + i]);
    }
    rendered.set(patch);
    return klt.track(rendered, new Vec2(REACH_PX, REACH_PX), captured, corner, 0);
  }

  /** Whether the patch that was tracked last has a gradient in every direction. */
  private boolean hasCorner() {
    double xx = 0;
    double xy = 0;
    double yy = 0;
    for (int v = 1; v < SIDE_PX - 1; v++) {
      for (int u = 1; u < SIDE_PX - 1; u++) {
        double x = (patch.get(u + 1, v) - patch.get(u - 1, v)) / 2.0;
        double y = (patch.get(u, v + 1) - patch.get(u, v - 1)) / 2.0;
        xx += x * x;
        xy += x * y;
        yy += y * y;
      }
    }
    return CornerScore.smallerEigenvalue(xx, xy, yy) > Math.pow(CORNER_GRADIENT * (SIDE_PX - 2), 2);
  }

  private Mat2 information(KltResult found) {
    return found
        .information()
        .inverse()
        .times(PIXELS_PER_ERROR)
        .plusDiagonal(FLOOR_PX * FLOOR_PX)
        .times(factor * factor)
        .inverse();
  }
}
