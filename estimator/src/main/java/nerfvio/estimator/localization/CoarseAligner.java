package nerfvio.estimator.localization;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.PnpRansac;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;
import nerfvio.estimator.sensor.DepthImage;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerDetector;
import nerfvio.estimator.tracking.ImagePyramid;
import nerfvio.estimator.tracking.KltResult;
import nerfvio.estimator.tracking.KltTracker;

/**
 * Refines a pose that is some decimetres and degrees off to within a pixel or two, by tracking a
 * coarse render's corners into the frame and solving PnP.
 */
final class CoarseAligner {
  private static final int LEVELS = 3;
  private static final int RADIUS_PX = 6;
  private static final int CORNERS = 150;
  private static final double SPACING_PX = 6;
  private static final double MIN_CORRELATION = 0.6;
  private static final double TOLERANCE_PX = 1;
  private static final int RANSAC_ITERATIONS = 150;
  private static final int MAX_ROUNDS = 3;

  /** After a smaller step, the render was near enough for its depths and patches to be right. */
  private static final double SETTLED_PX = 2.5;

  private final CoarseRender.Renderer coarseRenderer;
  private final Camera camera;
  private final CornerDetector detector;
  private final KltTracker klt = new KltTracker(RADIUS_PX);
  private final ImagePyramid rendered;
  private final ImagePyramid captured;

  CoarseAligner(CoarseRender.Renderer coarseRenderer) {
    this.coarseRenderer = coarseRenderer;
    camera = coarseRenderer.camera();
    detector = new CornerDetector(camera.width(), camera.height());
    rendered = new ImagePyramid(camera.width(), camera.height(), LEVELS);
    captured = new ImagePyramid(camera.width(), camera.height(), LEVELS);
  }

  /** Aligns to a frame of the coarse render's size, starting at the pose of {@code first}. */
  Optional<Se3> align(GreyImage frame, CoarseRender first) {
    captured.set(frame);
    CoarseRender coarse = first;
    for (int round = 1; ; round++) {
      Optional<PoseFit> fit = fit(track(coarse));
      if (fit.isEmpty()
          || round == MAX_ROUNDS
          || fit.get().meanShiftPx(coarse.mapFromCamera(), camera) < SETTLED_PX) {
        return fit.map(PoseFit::mapFromCamera);
      }
      coarse = coarseRenderer.render(fit.get().mapFromCamera());
    }
  }

  private List<PointMatch> track(CoarseRender coarse) {
    rendered.set(coarse.image());
    DepthImage depth = coarse.depth();
    List<PointMatch> matches = new ArrayList<>();
    for (Vec2 corner :
        detector.detect(
            coarse.image(), CORNERS, SPACING_PX, List.of(), (x, y) -> isSolid(depth, x, y))) {
      KltResult found = klt.track(rendered, corner, captured, corner, LEVELS - 1);
      if (!(found.correlation() > MIN_CORRELATION)) {
        // Coarse levels mislead where the scene has changed or the map has holes.
        found = klt.track(rendered, corner, captured, corner, 0);
      }
      if (found.correlation() > MIN_CORRELATION) {
        Vec3 point =
            camera.unproject(corner).atDepth(depth.get((int) corner.x(), (int) corner.y()));
        matches.add(
            new PointMatch(coarse.mapFromCamera().apply(point), found.pixel(), Mat2.IDENTITY));
      }
    }
    return matches;
  }

  /** The rim of a hole makes corners that the scene does not have. */
  private boolean isSolid(DepthImage depth, int x, int y) {
    return camera.contains(new Vec2(x, y), RADIUS_PX)
        && depth.get(x, y) > 0
        && depth.get(x - 2, y - 2) > 0
        && depth.get(x + 2, y - 2) > 0
        && depth.get(x - 2, y + 2) > 0
        && depth.get(x + 2, y + 2) > 0;
  }

  private Optional<PoseFit> fit(List<PointMatch> matches) {
    List<PnpRansac.Match> rays =
        matches.stream()
            .map(match -> new PnpRansac.Match(match.pointInMap(), camera.unproject(match.pixel())))
            .filter(ray -> Double.isFinite(ray.normalized().x()))
            .toList();
    return PnpRansac.solve(rays, TOLERANCE_PX / camera.fx(), RANSAC_ITERATIONS)
        .flatMap(
            rough ->
                PoseFit.of(
                    rough.inliers().stream().map(this::toPixels).toList(),
                    rough.mapFromCamera(),
                    camera,
                    TOLERANCE_PX));
  }

  private PointMatch toPixels(PnpRansac.Match ray) {
    return new PointMatch(ray.pointInMap(), camera.pixelOf(ray.normalized()), Mat2.IDENTITY);
  }
}
