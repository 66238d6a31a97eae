package nerfvio.models.training;

import static nerfvio.kernels.field.DistanceGrid.BRICK;

import java.util.function.ObjDoubleConsumer;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.models.survey.RangeImage;
import nerfvio.models.survey.TrainingKeyframe;

/** What one keyframe's ranges say about the distance from points to the surface. */
final class RangeView {
  /** Distances are cut off at three σ of their range, but within these numbers of voxels. */
  private static final float NARROWEST_BAND = 3;

  private static final float WIDEST_BAND = 6;
  private static final float WORST_SIGMA = 12;
  private static final float BEST_SIGMA = 0.25f;
  private static final float LEAST_FACING = 0.2f;
  private static final int SLOPE_REACH_PX = 4;

  private final TrainingKeyframe keyframe;
  private final RangeImage range;
  private final Camera pinhole;
  private final Se3 cameraFromMap;
  private final Mat3 rotation;

  /** For each pixel, the distance to its surface for each unit of depth, in 128ths. */
  private final byte[] facings;

  RangeView(TrainingKeyframe keyframe) {
    this.keyframe = keyframe;
    this.range = keyframe.range();
    this.pinhole = range.camera();
    this.cameraFromMap = keyframe.mapFromCamera().inverse();
    this.rotation = cameraFromMap.rotation().matrix();
    this.facings = new byte[range.inverseDepths().length];
    for (int v = 0; v < pinhole.height(); v++) {
      for (int u = 0; u < pinhole.width(); u++) {
        facings[v * pinhole.width() + u] = (byte) (128 * facing(u, v));
      }
    }
  }

  /** Visits a lattice of the usable points, in the map, each with its pixel's width in metres. */
  void forEachPoint(int stridePx, double voxelM, ObjDoubleConsumer<Vec3> visitor) {
    Mat3 mapFromCamera = rotation.transposed();
    for (int v = 0; v < pinhole.height(); v += stridePx) {
      for (int u = 0; u < pinhole.width(); u += stridePx) {
        double depthM = 1 / range.inverseDepths()[v * pinhole.width() + u];
        double sigmaM = range.sigmas()[v * pinhole.width() + u] * depthM * depthM;
        if (sigmaM < WORST_SIGMA * voxelM) {
          Vec2 ray = new Vec2((u - pinhole.cx()) / pinhole.fx(), (v - pinhole.cy()) / pinhole.fy());
          visitor.accept(
              mapFromCamera.times(ray.atDepth(depthM)).plus(keyframe.mapFromCamera().translation()),
              depthM / keyframe.camera().fx());
        }
      }
    }
  }

  /** Adds this view's weighted distances, and their weights, to the voxels of one brick. */
  void fuse(Vec3 brickCornerM, double voxelM, float[] sums, float[] weights) {
    Vec3 corner = rotation.times(brickCornerM).plus(cameraFromMap.translation()).times(1 / voxelM);
    for (int z = 0; z < BRICK; z++) {
      for (int y = 0; y < BRICK; y++) {
        Vec3 start = corner.plus(rotation.times(new Vec3(0, y, z)));
        fuseRow(start, (float) voxelM, DistanceGrid.indexIn(0, 0, y, z), sums, weights);
      }
    }
  }

  private void fuseRow(Vec3 start, float voxelM, int first, float[] sums, float[] weights) {
    Vec3 along = rotation.column(0);
    for (int i = 0; i < BRICK; i++) {
      double depth = start.z() + i * along.z();
      double scale = pinhole.fx() / depth;
      float u = (float) ((start.x() + i * along.x()) * scale + pinhole.cx());
      float v = (float) ((start.y() + i * along.y()) * scale + pinhole.cy());
      float inverseDepth = depth > 0 ? range.inverseDepthAt(u, v) : 0;
      if (inverseDepth == 0) {
        continue;
      }
      float measured = 1 / (inverseDepth * voxelM);
      float facing = (facings[Math.round(v) * pinhole.width() + Math.round(u)] & 0xff) / 128f;
      float distance = (measured - (float) depth) * facing;
      if (distance < -WIDEST_BAND) {
        continue;
      }
      float sigma = range.sigmaAt(u, v) * measured * measured * voxelM;
      float band = 3 * sigma * facing;
      band = band < NARROWEST_BAND ? NARROWEST_BAND : band < WIDEST_BAND ? band : WIDEST_BAND;
      // Behind a surface there may be free space again, so trust fades with the distance.
      float trust = distance > -0.5f * band ? 1 : 2 + 2 * distance / band;
      if (trust > 0 && (sigma < WORST_SIGMA || distance > 3 * sigma)) {
        float weight = trust * facing / (sigma * sigma + BEST_SIGMA * BEST_SIGMA);
        sums[first + i] += weight * (distance < band ? distance : band);
        weights[first + i] += weight;
      }
    }
  }

  /** How well a view shows a brick. */
  enum Sight {
    NONE,
    /** Its centre is hidden, unmeasured or just outside the image. */
    DOUBTFUL,
    CLEAR
  }

  Sight sightOf(Vec3 brickCentreM, double voxelM) {
    Vec3 centre = rotation.times(brickCentreM).plus(cameraFromMap.translation()).times(1 / voxelM);
    double reach = 1.8 * BRICK * pinhole.fx();
    double u = centre.x() * pinhole.fx() + centre.z() * pinhole.cx();
    double v = centre.y() * pinhole.fy() + centre.z() * pinhole.cy();
    if (centre.z() < -BRICK
        || Math.min(u, v) < -reach
        || u > centre.z() * pinhole.width() + reach
        || v > centre.z() * pinhole.height() + reach) {
      return Sight.NONE;
    }
    float inverseDepth = range.inverseDepthAt((float) (u / centre.z()), (float) (v / centre.z()));
    boolean clear =
        centre.z() > 0 && inverseDepth > 0 && inverseDepth * voxelM * (centre.z() - 2 * BRICK) < 1;
    return clear ? Sight.CLEAR : Sight.DOUBTFUL;
  }

  /**
   * A plane has inverse depth w = a x + b y + c; its distance for a unit of depth is w/|(a,b,c)|.
   */
  private double facing(int u, int v) {
    double w = range.inverseDepths()[v * pinhole.width() + u];
    if (w == 0) {
      return 0;
    }
    double a = slope(u, v, SLOPE_REACH_PX, 0);
    double b = slope(u, v, 0, SLOPE_REACH_PX);
    double c = w - (a * (u - pinhole.cx()) + b * (v - pinhole.cy())) / pinhole.fx();
    return Math.min(1.9, Math.max(LEAST_FACING, w / Math.sqrt(a * a + b * b + c * c)));
  }

  /** The gentler of the two one-sided slopes, so that an edge nearby does not count. */
  private double slope(int u, int v, int du, int dv) {
    double ahead = inverseDepth(u + du, v + dv) - inverseDepth(u, v);
    double behind = inverseDepth(u, v) - inverseDepth(u - du, v - dv);
    double rise = Double.isNaN(behind) || Math.abs(ahead) < Math.abs(behind) ? ahead : behind;
    return Double.isNaN(rise) ? 0 : rise * pinhole.fx() / SLOPE_REACH_PX;
  }

  private double inverseDepth(int u, int v) {
    boolean inside = u >= 0 && v >= 0 && u < pinhole.width() && v < pinhole.height();
    double value = inside ? range.inverseDepths()[v * pinhole.width() + u] : 0;
    return value > 0 ? value : Double.NaN;
  }
}
