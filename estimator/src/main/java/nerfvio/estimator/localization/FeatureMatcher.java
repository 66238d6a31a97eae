package nerfvio.estimator.localization;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.sensor.GreyImage;
import nerfvio.estimator.tracking.CornerDetector;

/**
 * NeRF-VIO's matcher. It renders the view coarsely, masks the cells that have changed, tracks
 * rendered patches into the frame, and fits a pose to those matches.
 */
public final class FeatureMatcher implements Matcher {
  static final double SPACING_PX = 14;

  /** Patches that had to move further than this were not rendered at the right pose. */
  private static final double SETTLED_PX = 2;

  /**
   * Half of an inlier's tolerance, since the background must expose furniture that was moved a
   * little.
   */
  private static final double IN_PLACE_RAD = 0.004;

  /** If a larger share of the patches differs from the frame, the map or the frame is blurred. */
  private static final double BLURRED_SHARE = 0.2;

  private final Camera camera;
  private final CellSimilarity similarity;
  private final MatchSettings settings;
  private final CoarseRender.Renderer coarseRenderer;
  private final CoarseRender.Renderer roughRenderer;
  private final ShadowMemory shadows = new ShadowMemory();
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
    roughRenderer = new CoarseRender.Renderer(map, camera, CoarseRender.Renderer.WIDTH_PX / 2.0);
    aligner = new CoarseAligner(coarseRenderer);
    patches = new PatchMatcher(map, camera, 1, settings.patches());
    coarsePatches = new PatchMatcher(map, camera, 2, settings.patches());
    detector = new CornerDetector(camera.width(), camera.height());
  }

  @Override
  public Frame frame(GreyImage image) {
    return new Corners(image);
  }

  @Override
  public Frame frame(GreyImage image, DepthScan scan) {
    return new DepthFrame(
        new Corners(image), scan, roughRenderer, coarseRenderer, camera, settings, shadows);
  }

  /** A frame's corners, matched by the image alone. */
  final class Corners implements Frame {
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
      return match(coarseRenderer.render(guess), origin, settings.trackedPatches());
    }

    @Override
    public Optional<MapMatch> nearSparingly(Se3 guess, String origin) {
      return match(coarseRenderer.render(guess), origin, settings.sparingPatches());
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
                  aligned(coarse)
                      .flatMap(
                          pose -> match(coarseRenderer.render(pose), origin, settings.patches())))
          .map(match -> match.lacksOnlyBackground() ? withTrackedBackground(match) : match);
    }

    /**
     * A cell also fails the mask where the map is blurred. A corner there still agrees if its patch
     * is found where the fix puts it.
     */
    private MapMatch withTrackedBackground(MapMatch match) {
      List<Vec2> background = farthest(cornersIn(match.coarse()), match.coarse());
      List<Vec2> masked =
          background.stream().filter(corner -> !match.mask().passes(corner)).toList();
      Se3 pose = match.fix().mapFromCamera();
      Se3 cameraFromMap = pose.inverse();
      long inPlace =
          track(masked, pose).matches().stream()
              .filter(
                  found ->
                      camera
                              .project(cameraFromMap.apply(found.pointInMap()))
                              .minus(found.pixel())
                              .norm()
                          < IN_PLACE_RAD * camera.fx())
              .count();
      return match.withBackgroundAgreement(
          match.backgroundAgreement() + (double) inPlace / background.size());
    }

    Optional<Se3> aligned(CoarseRender coarse) {
      return aligner.align(small, coarse);
    }

    ChangeMask mask(CoarseRender coarse) {
      return ChangeMask.of(small, coarse, similarity, settings.ssimThreshold());
    }

    List<Vec2> cornersIn(CoarseRender coarse) {
      return corners.stream().filter(coarse::covers).toList();
    }

    /** Where the map or the frame is blurred, the two still agree at half the resolution. */
    PatchMatcher.Result track(List<Vec2> chosen, Se3 guess) {
      PatchMatcher.Result fine = patches.match(chosen, guess);
      if (fine.dissimilar().size() <= BLURRED_SHARE * chosen.size()) {
        return fine;
      }
      if (!isCoarseFrameSet) {
        coarsePatches.setFrame(image);
        isCoarseFrameSet = true;
      }
      PatchMatcher.Result coarse = coarsePatches.match(fine.dissimilar(), guess);
      return new PatchMatcher.Result(
          Stream.concat(fine.matches().stream(), coarse.matches().stream()).toList(),
          coarse.dissimilar(),
          fine.cornered());
    }

    Optional<MapMatch> match(CoarseRender coarse, String origin, int maxPatches) {
      ChangeMask mask = mask(coarse);
      List<Vec2> covered = cornersIn(coarse);
      List<Vec2> unchanged = covered.stream().filter(mask::passes).toList();
      List<Vec2> chosen = unchanged.subList(0, Math.min(unchanged.size(), maxPatches));
      if (chosen.size() < PatchFit.MIN_INLIERS) {
        return Optional.empty();
      }
      Se3 guess = coarse.mapFromCamera();
      return PatchFit.of(track(chosen, guess).matches(), chosen.size(), guess, camera)
          .map(
              fit ->
                  new MapMatch(
                      fit.fix(),
                      fit.pixels(),
                      mask.passingShare(covered) * fit.inliers().size() / chosen.size(),
                      mask.passingShare(farthest(covered, coarse)),
                      fit.meanShiftPx(guess, camera),
                      origin,
                      coarse,
                      mask));
    }
  }

  static List<Vec2> farthest(List<Vec2> corners, CoarseRender coarse) {
    return corners.stream()
        .sorted(Comparator.comparingDouble(corner -> -coarse.nearestPixelsDepthM(corner)))
        .limit(Math.max(PatchFit.MIN_INLIERS, (int) (MapMatch.BACKGROUND_SHARE * corners.size())))
        .toList();
  }
}
