package nerfvio.estimator.localization;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerDetector;

/**
 * NeRF-VIO's matcher. It renders the view coarsely, masks the cells that have changed, tracks
 * rendered patches into the frame, and fits a pose to those matches.
 */
public final class FeatureMatcher implements Matcher {
  private static final double SPACING_PX = 14;
  private static final double TOLERANCE_RAD = 0.008;
  private static final int MIN_INLIERS = 12;

  /** Patches that had to move further than this were not rendered at the right pose. */
  private static final double SETTLED_PX = 2;

  /**
   * The least share of the rendered patches that must be inliers. Chance matches and similar
   * corners stay far below it.
   */
  private static final double MIN_INLIER_SHARE = 0.3;

  /** Tracking renders this share of a search's patches, since patches take half of a fix's time. */
  private static final double TRACKING_SHARE = 0.6;

  /** If a larger share of the patches differs from the frame, the map or the frame is blurred. */
  private static final double BLURRED_SHARE = 0.2;

  /** The map's errors span many patches, so they are larger than the fit's residuals suggest. */
  private static final double REPEATING_FACTOR = 4;

  /** On real maps, the fitted pose absorbs more of the map's error than the residuals show. */
  private static final double HIDDEN_FACTOR = 2.5;

  /** The error of the whole view's place in the map, which no residual shows. */
  private static final PoseCovariance REPEATING_FLOOR =
      PoseCovariance.isotropic(0.001, Math.toRadians(0.02));

  private final Camera camera;
  private final CellSimilarity similarity;
  private final MatchSettings settings;
  private final CoarseRender.Renderer coarseRenderer;
  private final CoarseAligner aligner;
  private final PatchMatcher patches;
  private final PatchMatcher coarsePatches;
  private final CornerDetector detector;

  public FeatureMatcher(
      Camera camera, MapRenderer map, CellSimilarity similarity, MatchSettings settings) {
    this.camera = camera;
    this.similarity = similarity;
    this.settings = settings;
    coarseRenderer = new CoarseRender.Renderer(map, camera);
    aligner = new CoarseAligner(coarseRenderer);
    patches = new PatchMatcher(map, camera, 1, settings.patches());
    coarsePatches = new PatchMatcher(map, camera, 2, settings.patches());
    detector = new CornerDetector(camera.width(), camera.height());
  }

  @Override
  public Frame frame(GreyImage image) {
    return new Corners(image);
  }

  private final class Corners implements Frame {
    private final GreyImage image;
    private final GreyImage small;
    private final List<Vec2> corners;
    private boolean isCoarseFrameSet;

    private Corners(GreyImage image) {
      this.image = image;
      small = image.downsampled(coarseRenderer.factor());
      patches.setFrame(image);
      corners =
          detector.detect(image, 2 * settings.patches(), SPACING_PX, List.of(), this::hasRoom);
    }

    private boolean hasRoom(int x, int y) {
      return camera.contains(new Vec2(x, y), PatchMatcher.REACH_PX + 2);
    }

    @Override
    public Optional<MapMatch> near(Se3 guess, String origin) {
      return match(
          coarseRenderer.render(guess), origin, (int) (TRACKING_SHARE * settings.patches()));
    }

    /**
     * Aligning follows the majority of the corners, which may lie on furniture that was moved, so a
     * guess that is right as it stands is not aligned.
     */
    @Override
    public Optional<MapMatch> around(Se3 guess, String origin) {
      CoarseRender coarse = coarseRenderer.render(guess);
      return match(coarse, origin, settings.patches())
          .filter(
              match ->
                  match.inlierPixels().size() >= MapMatch.CONCLUSIVE_INLIERS
                      && match.meanShiftPx() < SETTLED_PX)
          .or(
              () ->
                  aligner
                      .align(small, coarse)
                      .flatMap(
                          pose -> match(coarseRenderer.render(pose), origin, settings.patches())));
    }

    /** Where the map or the frame is blurred, the two still agree at half the resolution. */
    private List<PointMatch> track(List<Vec2> chosen, Se3 guess) {
      PatchMatcher.Result fine = patches.match(chosen, guess);
      if (fine.dissimilar().size() <= BLURRED_SHARE * chosen.size()) {
        return fine.matches();
      }
      if (!isCoarseFrameSet) {
        coarsePatches.setFrame(image);
        isCoarseFrameSet = true;
      }
      return Stream.concat(
              fine.matches().stream(),
              coarsePatches.match(fine.dissimilar(), guess).matches().stream())
          .toList();
    }

    private Optional<MapMatch> match(CoarseRender coarse, String origin, int maxPatches) {
      ChangeMask mask = ChangeMask.of(small, coarse, similarity, settings.ssimThreshold());
      List<Vec2> covered = corners.stream().filter(coarse::covers).toList();
      List<Vec2> unchanged = covered.stream().filter(mask::passes).toList();
      List<Vec2> chosen = unchanged.subList(0, Math.min(unchanged.size(), maxPatches));
      if (chosen.size() < MIN_INLIERS) {
        return Optional.empty();
      }
      Se3 guess = coarse.mapFromCamera();
      PoseFit fit =
          PoseFit.ofMapPoints(track(chosen, guess), guess, camera, TOLERANCE_RAD * camera.fx())
              .orElse(null);
      if (fit == null
          || fit.inliers().size() < Math.max(MIN_INLIERS, MIN_INLIER_SHARE * chosen.size())) {
        return Optional.empty();
      }
      // A wrong lens model or survey pose bends the whole view, so more patches do not lessen it.
      double factor = REPEATING_FACTOR + HIDDEN_FACTOR * fit.mapShare() * fit.inliers().size();
      PoseCovariance repeating = fit.covariance().times(factor).plus(REPEATING_FLOOR);
      return Optional.of(
          new MapMatch(
              new MapFix(fit.mapFromCamera(), fit.covariance(), repeating),
              fit.inliers().stream().map(PointMatch::pixel).toList(),
              passingShare(covered, mask) * fit.inliers().size() / chosen.size(),
              passingShare(farthest(covered, coarse), mask),
              fit.meanShiftPx(guess, camera),
              origin,
              coarse,
              mask));
    }
  }

  private static double passingShare(List<Vec2> corners, ChangeMask mask) {
    return corners.stream().filter(mask::passes).count() / (double) corners.size();
  }

  private static List<Vec2> farthest(List<Vec2> corners, CoarseRender coarse) {
    return corners.stream()
        .sorted(Comparator.comparingDouble(corner -> -coarse.nearestPixelsDepthM(corner)))
        .limit(Math.max(MIN_INLIERS, (int) (MapMatch.BACKGROUND_SHARE * corners.size())))
        .toList();
  }
}
