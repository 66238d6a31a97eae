package nerfvio.lab.pretraining;

import java.util.List;
import java.util.Optional;
import java.util.Random;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.sensor.SurveyView;
import nerfvio.estimator.tracking.CornerDetector;
import nerfvio.estimator.tracking.ImagePyramid;
import nerfvio.methods.adaptive.Patch;
import nerfvio.methods.adaptive.PatchWarp;
import nerfvio.methods.adaptive.network.FlowLoss;
import nerfvio.methods.adaptive.network.VisionPass;

/** Cuts training pairs from two clean renders with depth, whose true flow is known. */
final class TrainingPairSampler {
  private static final int CORNERS = 250;
  private static final double SPACING_PX = 10;

  /** The true warp is the mean over this distance from the corner. */
  private static final double REACH_PX = 4;

  /** The share of pairs that are cut from a coarser level. */
  private static final double COARSE_SHARE = 0.1;

  private final Random random;
  private final Camera camera;
  private final Se3 secondFromFirst;
  private final DepthImage depth;
  private final GreyImage firstImage;
  private final ImagePyramid first;
  private final ImagePyramid second;

  /** A view and its pixels. */
  record Render(SurveyView view, SurveyView.Pixels pixels) {}

  TrainingPairSampler(Render from, Render to, Random random) {
    this.random = random;
    camera = from.view.camera();
    secondFromFirst = to.view.mapFromCamera().inverse().times(from.view.mapFromCamera());
    depth = from.pixels.depth().orElseThrow();
    ImageAugmenter augmenter = new ImageAugmenter(random);
    firstImage = augmenter.frame(from.pixels.image());
    first = ImagePyramid.of(firstImage, 3);
    second = ImagePyramid.of(augmenter.frame(to.pixels.image()), 3);
  }

  List<VisionPass.Pair> pairs() {
    return new CornerDetector(camera.width(), camera.height())
            .detect(
                firstImage,
                CORNERS,
                SPACING_PX,
                List.of(),
                (x, y) -> camera.contains(new Vec2(x, y), Patch.SIDE))
            .stream()
            .flatMap(pixel -> pair(pixel.plus(new Vec2(0.5, 0.5))).stream())
            .toList();
  }

  private Optional<VisionPass.Pair> pair(Vec2 centre) {
    double inverseDepth = nearestInverseDepth(centre);
    Vec2 right = slope(centre, new Vec2(REACH_PX, 0), inverseDepth);
    Vec2 down = slope(centre, new Vec2(0, REACH_PX), inverseDepth);
    Mat2 shape = new Mat2(right.x(), down.x(), right.y(), down.y());
    if (!(shape.determinant() > 0.5 && shape.determinant() < 2)) {
      return Optional.empty();
    }
    int level = random.nextDouble() < COARSE_SHARE ? random.nextInt(1, 3) : 0;
    PatchWarp warp = PatchWarp.random(random);
    Vec2 place =
        reproject(centre, inverseDepth).plus(shape.times(warp.shiftPx()).times(1 << level));
    return Patch.cut(second, level, place, shape.times(warp.strain().plusDiagonal(1)))
        .flatMap(
            seen ->
                Patch.cut(first, level, centre, Mat2.IDENTITY)
                    .map(patch -> new VisionPass.Pair(patch, seen, FlowLoss.of(warp))));
  }

  /** A corner's inverse depth. A corner on an occluding edge belongs to the nearer surface. */
  private double nearestInverseDepth(Vec2 centre) {
    double own = inverseDepth(centre);
    double nearest = own;
    for (int i = 0; i < 9; i++) {
      int down = i / 3 - 1;
      nearest = Math.max(nearest, inverseDepth(centre.plus(new Vec2(i % 3 - 1, down).times(2))));
    }
    return isSameSurface(own, nearest) ? own : nearest;
  }

  /** The derivative of the reprojected pixel by the first image's pixel, along {@code step}. */
  private Vec2 slope(Vec2 centre, Vec2 step, double inverseDepth) {
    double ahead = inverseDepth(centre.plus(step));
    double behind = inverseDepth(centre.minus(step));
    boolean isFlat = isSameSurface(ahead, inverseDepth) && isSameSurface(behind, inverseDepth);
    return reproject(centre.plus(step), isFlat ? ahead : inverseDepth)
        .minus(reproject(centre.minus(step), isFlat ? behind : inverseDepth))
        .times(0.5 / REACH_PX);
  }

  private static boolean isSameSurface(double inverseDepth, double other) {
    return Math.abs(inverseDepth - other) < 0.04 * other;
  }

  /** The mean inverse depth of the four pixels around a point. */
  private double inverseDepth(Vec2 point) {
    int x = (int) point.x();
    int y = (int) point.y();
    return (1 / depth.get(x, y)
            + 1 / depth.get(x + 1, y)
            + 1 / depth.get(x, y + 1)
            + 1 / depth.get(x + 1, y + 1))
        / 4.0;
  }

  private Vec2 reproject(Vec2 pixel, double inverseDepth) {
    return camera.project(secondFromFirst.apply(camera.unproject(pixel).atDepth(1 / inverseDepth)));
  }
}
