package nerfvio.estimator.localization;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.geometry.Vec3;

/**
 * Matches a frame that has depth. The depth is laid on the render's surfaces first. A cell whose
 * SSIM fails while its depth agrees has changed only its light, so its patches are tried as well;
 * each has a gain and an offset of its own. Without enough depth on the map's surfaces, the image
 * is matched alone.
 */
final class DepthFrame implements Matcher.Frame {
  private static final double NEAR_M = 0.06;
  private static final double AROUND_M = 0.4;

  /** With less, the depth may have been fitted to things that were moved. */
  private static final double MIN_AGREEMENT = 0.5;

  /**
   * The image need not align a pose that the depth gives to this, or at which this share agrees.
   */
  private static final double ALIGNED_M = 0.04;

  private static final double ALIGNED_SHARE = 0.4;

  private final FeatureMatcher.Corners image;
  private final DepthScan scan;
  private final CoarseRender.Renderer roughRenderer;
  private final CoarseRender.Renderer renderer;
  private final Camera camera;
  private final MatchSettings settings;
  private final ShadowMemory shadows;

  /** A match, and the corners at which patches were tried. */
  private record Attempt(MapMatch match, List<Vec2> corners) {}

  DepthFrame(
      FeatureMatcher.Corners image,
      DepthScan scan,
      CoarseRender.Renderer roughRenderer,
      CoarseRender.Renderer renderer,
      Camera camera,
      MatchSettings settings,
      ShadowMemory shadows) {
    this.image = image;
    this.scan = scan;
    this.roughRenderer = roughRenderer;
    this.renderer = renderer;
    this.camera = camera;
    this.settings = settings;
    this.shadows = shadows;
  }

  @Override
  public Optional<MapMatch> near(Se3 guess, String origin) {
    return near(guess, origin, settings.trackedPatches());
  }

  @Override
  public Optional<MapMatch> nearSparingly(Se3 guess, String origin) {
    return near(guess, origin, settings.sparingPatches());
  }

  private Optional<MapMatch> near(Se3 guess, String origin, int maxPatches) {
    CoarseRender coarse = renderer.render(guess);
    DepthFit depth = fit(coarse, renderer, NEAR_M).orElse(null);
    if (depth == null) {
      return image.match(coarse, origin, maxPatches);
    }
    // Only a guess that follows from earlier fixes is sure enough to learn shadows by.
    Attempt attempt =
        match(
            coarse,
            depth,
            origin,
            maxPatches,
            corner -> shadows.admits(pointInMap(corner, coarse)));
    if (attempt.match.isPrecise()) {
      attempt.corners.forEach(corner -> shadows.noteFailure(pointInMap(corner, coarse)));
      attempt.match.inlierPixels().forEach(pixel -> shadows.noteMatch(pointInMap(pixel, coarse)));
    }
    return Optional.of(attempt.match);
  }

  private Vec3 pointInMap(Vec2 pixel, CoarseRender coarse) {
    return coarse
        .mapFromCamera()
        .apply(camera.unproject(pixel).atDepth(coarse.nearestPixelsDepthM(pixel)));
  }

  @Override
  public Optional<MapMatch> around(Se3 guess, String origin) {
    DepthFit rough = fit(roughRenderer.render(guess), roughRenderer, AROUND_M).orElse(null);
    if (rough == null) {
      return image.around(guess, origin);
    }
    CoarseRender coarse = renderer.render(rough.mapFromCamera());
    Optional<MapMatch> first = match(coarse, origin);
    if (JointFit.fixOf(rough).covariance().positionRmsM() < ALIGNED_M
        || first.filter(match -> match.cornerShare() >= ALIGNED_SHARE).isPresent()) {
      return first;
    }
    // The depth cannot align a direction that it leaves free.
    Optional<MapMatch> second =
        image.aligned(coarse).flatMap(pose -> match(renderer.render(pose), origin));
    return Stream.concat(first.stream(), second.stream())
        .reduce((a, b) -> b.inlierPixels().size() > 1.5 * a.inlierPixels().size() ? b : a);
  }

  private Optional<DepthFit> fit(CoarseRender coarse, CoarseRender.Renderer by, double reachM) {
    return DepthFit.of(scan, coarse, by, reachM).filter(fit -> fit.agreement() >= MIN_AGREEMENT);
  }

  private Optional<MapMatch> match(CoarseRender coarse, String origin) {
    return fit(coarse, renderer, NEAR_M)
        .map(depth -> match(coarse, depth, origin, settings.patches(), corner -> true).match);
  }

  private Attempt match(
      CoarseRender coarse,
      DepthFit depth,
      String origin,
      int maxPatches,
      Predicate<Vec2> isWanted) {
    ChangeMask bySsim = image.mask(coarse);
    ChangeMask mask = bySsim.withDepth(pixels(depth.agreeing()), pixels(depth.differing()));
    List<Vec2> covered = image.cornersIn(coarse);
    List<Vec2> chosen =
        covered.stream().filter(mask::passes).filter(isWanted).limit(maxPatches).toList();
    Se3 guess = coarse.mapFromCamera();
    PatchMatcher.Result tracked = image.track(chosen, guess);
    PatchFit fit = JointFit.of(depth, tracked.matches(), chosen.size(), guess, camera);
    List<Vec2> inliers = fit.pixels();
    // Only what passes the SSIM can make a match conclusive, as without depth.
    double unchanged = inliers.stream().filter(bySsim::passes).count();
    MapMatch match =
        new MapMatch(
            fit.fix(),
            inliers,
            mask.passingShare(covered) * unchanged / Math.max(1, chosen.size()),
            bySsim.passingShare(FeatureMatcher.farthest(covered, coarse)),
            fit.meanShiftPx(guess, camera),
            origin,
            coarse,
            mask,
            Optional.of(
                new DepthSupport(
                    depth.agreement(),
                    chosen.size(),
                    tracked.cornered().size(),
                    countNear(tracked.cornered(), inliers),
                    ForegroundCheck.isSplit(fit, tracked.matches(), camera),
                    fit.balance())));
    return new Attempt(match, chosen);
  }

  /** How many of the corners had their patch tracked to one of these pixels. */
  private static int countNear(List<Vec2> corners, List<Vec2> pixels) {
    return (int)
        corners.stream()
            .filter(
                corner ->
                    pixels.stream()
                        .anyMatch(
                            pixel -> pixel.minus(corner).norm() < FeatureMatcher.SPACING_PX / 2))
            .count();
  }

  private List<Vec2> pixels(List<Vec3> pointsInCamera) {
    return pointsInCamera.stream()
        .map(camera::project)
        .filter(pixel -> camera.contains(pixel, 0))
        .toList();
  }
}
