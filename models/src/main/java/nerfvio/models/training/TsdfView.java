package nerfvio.models.training;

import static nerfvio.kernels.field.DistanceGrid.BRICK;

import java.util.function.ObjDoubleConsumer;
import java.util.function.Predicate;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat3;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.kernels.field.DistanceGrid;
import nerfvio.models.survey.RangeImage;
import nerfvio.models.survey.TrainingKeyframe;

/** One keyframe's contribution to the truncated signed distance field. */
final class TsdfView {
  /** Distances are truncated at three σ of the measurement, clamped to this range in voxels. */
  private static final float MIN_BAND = 3;

  private static final float MAX_BAND = 6;
  private static final float MAX_SIGMA = 12;
  private static final float MIN_SIGMA = 0.25f;
  private static final float MIN_SLANT_FACTOR = 0.2f;
  private static final int SLOPE_RADIUS_PX = 4;

  private final TrainingKeyframe keyframe;
  private final RangeImage range;
  private final Camera pinhole;
  private final Se3 cameraFromMap;
  private final Mat3 rotation;

  /**
   * For each pixel, the factor from a difference in depth to a point-to-plane distance, in 128ths.
   */
  private final byte[] slantFactors;

  TsdfView(TrainingKeyframe keyframe) {
    this.keyframe = keyframe;
    this.range = keyframe.range();
    this.pinhole = range.camera();
    this.cameraFromMap = keyframe.mapFromCamera().inverse();
    this.rotation = cameraFromMap.rotation().matrix();
    this.slantFactors = new byte[range.inverseDepths().length];
    for (int v = 0; v < pinhole.height(); v++) {
      for (int u = 0; u < pinhole.width(); u++) {
        slantFactors[v * pinhole.width() + u] = (byte) (128 * slantFactor(u, v));
      }
    }
  }

  /**
   * Visits a subsample of the usable points, in the map, each with its pixel's footprint in metres.
   */
  void forEachPoint(
      int stridePx, double voxelM, Predicate<Vec3> isOwn, ObjDoubleConsumer<Vec3> visitor) {
    Mat3 mapFromCamera = rotation.transposed();
    for (int v = 0; v < pinhole.height(); v += stridePx) {
      for (int u = 0; u < pinhole.width(); u += stridePx) {
        double depthM = 1 / range.inverseDepths()[v * pinhole.width() + u];
        double sigmaM = range.sigmas()[v * pinhole.width() + u] * depthM * depthM;
        if (sigmaM < MAX_SIGMA * voxelM) {
          Vec2 ray = new Vec2((u - pinhole.cx()) / pinhole.fx(), (v - pinhole.cy()) / pinhole.fy());
          Vec3 point =
              mapFromCamera.times(ray.atDepth(depthM)).plus(keyframe.mapFromCamera().translation());
          if (isOwn.test(point)) {
            visitor.accept(point, depthM / keyframe.camera().fx());
          }
        }
      }
    }
  }

  /**
   * Adds this view's weighted distances, and their weights, to the voxels of one brick. For a voxel
   * at depth z, in a pixel with measured depth d ± σ and slant factor k, all in voxels:
   *
   * <pre>
   * s = min(k (d − z), band)      w = clamp(2 + 2 s / band, 0, 1) · k / (σ² + MIN_SIGMA²)
   * </pre>
   */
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
      float slantFactor =
          (slantFactors[Math.round(v) * pinhole.width() + Math.round(u)] & 0xff) / 128f;
      float distance = (measured - (float) depth) * slantFactor;
      if (distance < -MAX_BAND) {
        continue;
      }
      float sigma = range.sigmaAt(u, v) * measured * measured * voxelM;
      float band = 3 * sigma * slantFactor;
      band = band < MIN_BAND ? MIN_BAND : band < MAX_BAND ? band : MAX_BAND;
      // There may be free space again behind a surface, so the weight falls off there.
      float falloff = distance > -0.5f * band ? 1 : 2 + 2 * distance / band;
      if (falloff > 0 && (sigma < MAX_SIGMA || distance > 3 * sigma)) {
        float weight = falloff * slantFactor / (sigma * sigma + MIN_SIGMA * MIN_SIGMA);
        sums[first + i] += weight * (distance < band ? distance : band);
        weights[first + i] += weight;
      }
    }
  }

  /** How well a view sees a brick. */
  enum Visibility {
    NONE,
    /** The brick's centre is occluded, unmeasured or just outside the image. */
    UNCERTAIN,
    CLEAR
  }

  Visibility visibilityOf(Vec3 brickCentreM, double voxelM) {
    Vec3 centre = rotation.times(brickCentreM).plus(cameraFromMap.translation()).times(1 / voxelM);
    double margin = 1.8 * BRICK * pinhole.fx();
    double u = centre.x() * pinhole.fx() + centre.z() * pinhole.cx();
    double v = centre.y() * pinhole.fy() + centre.z() * pinhole.cy();
    if (centre.z() < -BRICK
        || Math.min(u, v) < -margin
        || u > centre.z() * pinhole.width() + margin
        || v > centre.z() * pinhole.height() + margin) {
      return Visibility.NONE;
    }
    float inverseDepth = range.inverseDepthAt((float) (u / centre.z()), (float) (v / centre.z()));
    boolean clear =
        centre.z() > 0 && inverseDepth > 0 && inverseDepth * voxelM * (centre.z() - 2 * BRICK) < 1;
    return clear ? Visibility.CLEAR : Visibility.UNCERTAIN;
  }

  /**
   * Returns the slant factor w / |(a, b, c)| of the local plane, whose inverse depth at the
   * normalised point (x, y) is w = a x + b y + c.
   */
  private double slantFactor(int u, int v) {
    double w = range.inverseDepths()[v * pinhole.width() + u];
    if (w == 0) {
      return 0;
    }
    double a = slope(u, v, SLOPE_RADIUS_PX, 0);
    double b = slope(u, v, 0, SLOPE_RADIUS_PX);
    double c = w - (a * (u - pinhole.cx()) + b * (v - pinhole.cy())) / pinhole.fx();
    return Math.min(1.9, Math.max(MIN_SLANT_FACTOR, w / Math.sqrt(a * a + b * b + c * c)));
  }

  /** Returns the smaller of the two one-sided slopes, so that a nearby depth edge is ignored. */
  private double slope(int u, int v, int du, int dv) {
    double ahead = inverseDepth(u + du, v + dv) - inverseDepth(u, v);
    double behind = inverseDepth(u, v) - inverseDepth(u - du, v - dv);
    double difference = Double.isNaN(behind) || Math.abs(ahead) < Math.abs(behind) ? ahead : behind;
    return Double.isNaN(difference) ? 0 : difference * pinhole.fx() / SLOPE_RADIUS_PX;
  }

  private double inverseDepth(int u, int v) {
    boolean inside = u >= 0 && v >= 0 && u < pinhole.width() && v < pinhole.height();
    double value = inside ? range.inverseDepths()[v * pinhole.width() + u] : 0;
    return value > 0 ? value : Double.NaN;
  }
}
