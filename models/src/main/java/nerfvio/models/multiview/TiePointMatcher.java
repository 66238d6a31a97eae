package nerfvio.models.multiview;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerDetector;
import nerfvio.estimator.tracking.ImagePyramid;
import nerfvio.estimator.tracking.KltResult;
import nerfvio.estimator.tracking.KltTracker;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Finds one keyframe's corners in overlapping keyframes. Each corner's patch is warped by its depth
 * and the given poses, and then tracked from coarse to fine, so poses may be some 25 pixels off.
 */
final class TiePointMatcher {
  private static final int CORNERS = 60;
  private static final int SOURCE_VIEWS = 8;
  private static final int TOP_LEVEL = 2;
  private static final int RADIUS_PX = 7;
  private static final int SIDE_PX = 2 * RADIUS_PX + 3;
  private static final Vec2 PATCH_CENTRE = new Vec2(RADIUS_PX + 1, RADIUS_PX + 1);
  private static final double MIN_CORRELATION = 0.8;

  /** A corner's plane is fitted to the depths at this distance on each side. */
  private static final int SLOPE_RADIUS_PX = 8;

  private static final double PLANARITY_TOLERANCE = 0.03;
  private static final double OCCLUSION_TOLERANCE = 0.1;

  private final List<TrainingKeyframe> keyframes;
  private final int index;
  private final TrainingKeyframe reference;
  private final KltTracker klt = new KltTracker(RADIUS_PX);
  private final GreyImage patch = new GreyImage(SIDE_PX, SIDE_PX, new byte[SIDE_PX * SIDE_PX]);
  private final ImagePyramid warped = new ImagePyramid(SIDE_PX, SIDE_PX, 1);

  /** A corner, and the points of its plane one pixel to the right and one down, all in the map. */
  private record Corner(Vec2 pixel, Vec3 point, Vec3 right, Vec3 down, TiePoint tiePoint) {}

  TiePointMatcher(List<TrainingKeyframe> keyframes, int index) {
    this.keyframes = keyframes;
    this.index = index;
    reference = keyframes.get(index);
  }

  List<TiePoint> find(ViewSelection selection) {
    Camera camera = reference.camera();
    List<Corner> corners =
        new CornerDetector(camera.width(), camera.height())
                .detect(
                    reference.image(),
                    CORNERS,
                    2 * RADIUS_PX,
                    List.of(),
                    (x, y) -> plane(new Vec2(x, y)).isPresent())
                .stream()
                .map(this::corner)
                .toList();
    for (int source :
        selection.covering(index, corners.stream().map(Corner::point).toList(), SOURCE_VIEWS)) {
      TrainingKeyframe other = keyframes.get(source);
      List<ImagePyramid> levels =
          other.pyramid().stream()
              .limit(TOP_LEVEL + 1)
              .map(image -> ImagePyramid.of(image, 1))
              .toList();
      for (Corner corner : corners) {
        track(corner, other, levels)
            .map(other.camera()::unproject)
            .filter(normalized -> Double.isFinite(normalized.x()))
            .ifPresent(
                normalized ->
                    corner
                        .tiePoint
                        .observations()
                        .add(new TiePoint.Observation(source, normalized)));
      }
    }
    return corners.stream()
        .map(Corner::tiePoint)
        .filter(tiePoint -> !tiePoint.observations().isEmpty())
        .toList();
  }

  /** Returns the local plane, or nothing where the depths are missing or not planar. */
  private Optional<SlantedPlane> plane(Vec2 pixel) {
    float w = inverseDepth(reference, pixel);
    float left = inverseDepth(reference, pixel.plus(new Vec2(-SLOPE_RADIUS_PX, 0)));
    float right = inverseDepth(reference, pixel.plus(new Vec2(SLOPE_RADIUS_PX, 0)));
    float up = inverseDepth(reference, pixel.plus(new Vec2(0, -SLOPE_RADIUS_PX)));
    float down = inverseDepth(reference, pixel.plus(new Vec2(0, SLOPE_RADIUS_PX)));
    return Math.max(Math.abs(left + right - 2 * w), Math.abs(up + down - 2 * w))
            < PLANARITY_TOLERANCE * w
        ? Optional.of(
            new SlantedPlane(
                w, (right - left) / (2 * SLOPE_RADIUS_PX), (down - up) / (2 * SLOPE_RADIUS_PX)))
        : Optional.empty();
  }

  private static float inverseDepth(TrainingKeyframe keyframe, Vec2 pixel) {
    Vec2 inRange = keyframe.range().camera().pixelOf(keyframe.camera().unproject(pixel));
    return keyframe.range().inverseDepthAt((float) inRange.x(), (float) inRange.y());
  }

  private Corner corner(Vec2 pixel) {
    SlantedPlane plane = plane(pixel).orElseThrow();
    Vec2 normalized = reference.camera().unproject(pixel);
    Vec2 inRange = reference.range().camera().pixelOf(normalized);
    float sigma = reference.range().sigmaAt((float) inRange.x(), (float) inRange.y());
    return new Corner(
        pixel,
        inMap(pixel, plane, 0, 0),
        inMap(pixel, plane, 1, 0),
        inMap(pixel, plane, 0, 1),
        new TiePoint(index, normalized, plane.w(), sigma, new ArrayList<>()));
  }

  private Vec3 inMap(Vec2 pixel, SlantedPlane plane, int du, int dv) {
    Vec2 normalized = reference.camera().unproject(pixel.plus(new Vec2(du, dv)));
    return reference.mapFromCamera().apply(normalized.atDepth(1 / plane.at(du, dv)));
  }

  private Optional<Vec2> track(Corner corner, TrainingKeyframe other, List<ImagePyramid> levels) {
    Se3 otherFromMap = other.mapFromCamera().inverse();
    Vec3 point = otherFromMap.apply(corner.point);
    Vec2 pixel = other.camera().project(point);
    if (!(point.z() > 0.5 * point.norm() && other.camera().contains(pixel, 0))
        || inverseDepth(other, pixel) * point.z() > 1 + OCCLUSION_TOLERANCE) {
      return Optional.empty();
    }
    Vec2 right = other.camera().project(otherFromMap.apply(corner.right)).minus(pixel);
    Vec2 down = other.camera().project(otherFromMap.apply(corner.down)).minus(pixel);
    Mat2 referenceFromOther = new Mat2(right.x(), down.x(), right.y(), down.y()).inverse();
    boolean isFound = false;
    for (int level = TOP_LEVEL; level >= 0; level--) {
      isFound =
          warp(reference.pyramid().get(level), onLevel(corner.pixel, level), referenceFromOther);
      if (isFound) {
        KltResult found =
            klt.track(warped, PATCH_CENTRE, levels.get(level), onLevel(pixel, level), 0);
        isFound = found.correlation() > MIN_CORRELATION;
        pixel = isFound ? onLevel(found.pixel(), -level) : pixel;
      }
    }
    return isFound ? Optional.of(pixel) : Optional.empty();
  }

  private static Vec2 onLevel(Vec2 pixel, int level) {
    return pixel.inImageScaledBy(Math.scalb(1.0, -level));
  }

  /** Warps the patch into the other view. Returns false if the patch leaves the image. */
  private boolean warp(GreyImage image, Vec2 centre, Mat2 referenceFromOther) {
    for (int i = 0; i < patch.pixels().length; i++) {
      int row = i / SIDE_PX;
      Vec2 at =
          centre.plus(referenceFromOther.times(new Vec2(i % SIDE_PX, row).minus(PATCH_CENTRE)));
      float grey = image.interpolated(at.x(), at.y());
      if (Float.isNaN(grey)) {
        return false;
      }
      patch.pixels()[i] = (byte) Math.round(grey);
    }
    warped.set(patch);
    return true;
  }
}
