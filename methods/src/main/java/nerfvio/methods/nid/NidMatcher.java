package nerfvio.methods.nid;

import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import nerfvio.estimator.fusion.MapFix;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.PoseCovariance;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.localization.ChangeMask;
import nerfvio.estimator.localization.CoarseRender;
import nerfvio.estimator.localization.MapMatch;
import nerfvio.estimator.localization.MapRenderer;
import nerfvio.estimator.localization.Matcher;
import nerfvio.estimator.sensor.GreyImage;

/**
 * L-C*'s matcher. It aligns the whole frame to a render, coarse to fine, and then checks the result
 * cell by cell. The motion from the render to the frame is that of L-C*, equation 2:
 *
 * <pre>T̂ = arg min NID(frame, render, T)</pre>
 */
final class NidMatcher implements Matcher {
  /** The pyramid's levels, each with half the resolution of the one before. */
  private static final int LEVELS = 3;

  private static final int EVALUATIONS = 30;
  private static final int MIN_POINTS = 100;
  private static final int MIN_CELLS = 12;

  /** The least share of the textured cells that must pass the check. */
  private static final double MIN_AGREEMENT = 0.2;

  private static final double SEARCHED_RAD = Math.toRadians(12);
  private static final int MAX_ROUNDS = 3;

  /** A smaller motion, in the coarse render's pixels, needs no new render. */
  private static final double SETTLED_PX = 2;

  /** The map's errors span many cells, so they are larger than the cells' scatter suggests. */
  private static final double REPEATING_FACTOR = 25;

  /**
   * Scales the noise. It also covers the variation of the cells' scatter, which would otherwise
   * seem to reveal the map's error.
   */
  private static final double NOISE_FACTOR = 9;

  private static final PoseCovariance NOISE_FLOOR =
      PoseCovariance.isotropic(0.0005, Math.toRadians(0.01));

  /** The error of the whole view's place in the map, which no cell shows. */
  private static final PoseCovariance REPEATING_FLOOR =
      PoseCovariance.isotropic(0.002, Math.toRadians(0.04));

  private final Camera camera;
  private final CoarseRender.Renderer coarseRenderer;
  private final List<PixelGrid> grids;

  NidMatcher(Camera camera, MapRenderer map) {
    this.camera = camera;
    coarseRenderer = new CoarseRender.Renderer(map, camera);
    grids =
        IntStream.range(0, LEVELS)
            .mapToObj(level -> new PixelGrid(camera, coarseRenderer.factor() << level))
            .toList();
  }

  @Override
  public Frame frame(GreyImage image) {
    return new Levels(grids.stream().map(grid -> SmoothFrame.of(image, grid.factor())).toList());
  }

  private final class Levels implements Frame {
    private final List<SmoothFrame> frames;

    Levels(List<SmoothFrame> frames) {
      this.frames = frames;
    }

    @Override
    public Optional<MapMatch> near(Se3 guess, String origin) {
      CoarseRender coarse = coarseRenderer.render(guess);
      return descend(coarse, 1, Se3.IDENTITY).flatMap(motion -> finish(coarse, motion, origin));
    }

    /**
     * Tries the guess on the fine levels first, since moved furniture can mislead the coarse
     * levels.
     */
    @Override
    public Optional<MapMatch> around(Se3 guess, String origin) {
      CoarseRender first = coarseRenderer.render(guess);
      return descend(first, 1, Se3.IDENTITY)
          .filter(motion -> isSettled(first, motion))
          .flatMap(motion -> finish(first, motion, origin))
          .filter(MapMatch::isConclusive)
          .or(() -> alignFromRoughGuess(first, origin));
    }

    private Optional<MapMatch> alignFromRoughGuess(CoarseRender first, String origin) {
      CoarseRender coarse = first;
      NidCost coarsest = cost(coarse, LEVELS - 1, pixel -> true);
      Optional<Se3> motion =
          coarsest.size() < MIN_POINTS
              ? Optional.empty()
              : descend(coarse, LEVELS - 1, NidMinimiser.searchRotations(coarsest, SEARCHED_RAD));
      for (int round = 1; motion.isPresent() && !isSettled(coarse, motion.get()); round++) {
        if (round == MAX_ROUNDS) {
          return Optional.empty();
        }
        coarse = coarseRenderer.render(coarse.mapFromCamera().times(motion.get().inverse()));
        motion = descend(coarse, LEVELS - round, Se3.IDENTITY);
      }
      return motion.isPresent() ? finish(coarse, motion.get(), origin) : Optional.empty();
    }

    /** Minimises on each level from the given one down to level 1. */
    private Optional<Se3> descend(CoarseRender coarse, int level, Se3 guess) {
      Optional<Se3> motion =
          minimiser(cost(coarse, level, pixel -> true), guess)
              .map(bfgs -> bfgs.minimise(EVALUATIONS));
      return level == 1 ? motion : motion.flatMap(found -> descend(coarse, level - 1, found));
    }

    /** Minimises on the finest level without the cells that have changed, and checks the result. */
    private Optional<MapMatch> finish(CoarseRender coarse, Se3 rough, String origin) {
      NidCost whole = cost(coarse, 0, pixel -> true);
      whole.at(rough);
      CellCheck before = new CellCheck(coarse, whole);
      NidMinimiser bfgs =
          minimiser(cost(coarse, 0, pixel -> !before.hasFailed(before.cellOf(pixel))), rough)
              .orElse(null);
      if (bfgs == null || passing(before.detailed(), before.mask()).size() < MIN_CELLS) {
        return Optional.empty();
      }
      Se3 motion = bfgs.minimise(EVALUATIONS);
      whole.at(motion);
      CellCheck check = new CellCheck(coarse, whole);
      List<Vec2> detailed = check.detailed();
      ChangeMask mask = check.mask();
      List<Vec2> passed = passing(detailed, mask);
      if (passed.size() < Math.max(MIN_CELLS, MIN_AGREEMENT * detailed.size())) {
        return Optional.empty();
      }
      List<Vec2> background =
          detailed.subList(
              0, Math.max(MIN_CELLS, (int) (MapMatch.BACKGROUND_SHARE * detailed.size())));
      return bfgs.covariance(check::cellOf, check.cells())
          .map(
              spread ->
                  new MapMatch(
                      fix(coarse.mapFromCamera().times(motion.inverse()), spread),
                      passed,
                      (double) passed.size() / detailed.size(),
                      (double) passing(background, mask).size() / background.size(),
                      shiftPx(coarse, motion),
                      origin,
                      coarse,
                      mask));
    }

    private NidCost cost(CoarseRender coarse, int level, IntPredicate isWanted) {
      return new NidCost(
          grids.get(level), coarse.image(), coarse.depth(), isWanted, frames.get(level));
    }
  }

  private static Optional<NidMinimiser> minimiser(NidCost cost, Se3 guess) {
    return cost.size() < MIN_POINTS ? Optional.empty() : NidMinimiser.of(cost, guess);
  }

  private static List<Vec2> passing(List<Vec2> cells, ChangeMask mask) {
    return cells.stream().filter(mask::passes).toList();
  }

  /**
   * The camera pose's error is the motion's error, negated and rotated from the camera's axes into
   * the map's.
   */
  private static MapFix fix(Se3 mapFromCamera, PoseCovariance ofMotion) {
    PoseCovariance spread = ofMotion.rotated(mapFromCamera.rotation());
    return new MapFix(
        mapFromCamera,
        spread.times(NOISE_FACTOR).plus(NOISE_FLOOR),
        spread.times(REPEATING_FACTOR).plus(REPEATING_FLOOR));
  }

  private boolean isSettled(CoarseRender coarse, Se3 motion) {
    return shiftPx(coarse, motion) < SETTLED_PX * coarse.factor();
  }

  private double shiftPx(CoarseRender coarse, Se3 motion) {
    return camera.fx()
        * Math.hypot(
            motion.rotation().log().norm(), motion.translation().norm() / coarse.meanDepthM());
  }
}
