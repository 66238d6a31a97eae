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

/** Aligns the whole frame to a render, coarse to fine, and then checks it cell by cell. */
final class NidMatcher implements Matcher {
  /** Each has half the resolution of the one before. */
  private static final int LEVELS = 3;

  private static final int EVALUATIONS = 30;
  private static final int MIN_POINTS = 100;
  private static final int MIN_CELLS = 12;

  /** Of the cells that have detail. */
  private static final double MIN_AGREEMENT = 0.2;

  private static final double SEARCHED_RAD = Math.toRadians(12);
  private static final int MAX_ROUNDS = 3;

  /** After a smaller step, the render was near enough. In the overview's pixels. */
  private static final double SETTLED_PX = 2;

  /** The map's errors span many cells, so they are larger than the cells' scatter suggests. */
  private static final double REPEATING_FACTOR = 25;

  /** It also covers how the scatter varies, which would else seem to reveal the map's error. */
  private static final double NOISE_FACTOR = 9;

  private static final PoseCovariance NOISE_FLOOR =
      PoseCovariance.isotropic(0.0005, Math.toRadians(0.01));

  /** What no cell shows: the whole view may be out of place. */
  private static final PoseCovariance REPEATING_FLOOR =
      PoseCovariance.isotropic(0.002, Math.toRadians(0.04));

  private final Camera camera;
  private final CoarseRender.Renderer overviews;
  private final List<PixelGrid> grids;

  NidMatcher(Camera camera, MapRenderer map) {
    this.camera = camera;
    overviews = new CoarseRender.Renderer(map, camera);
    grids =
        IntStream.range(0, LEVELS)
            .mapToObj(level -> new PixelGrid(camera, overviews.factor() << level))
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
      CoarseRender overview = overviews.render(guess);
      return descend(overview, 1, Se3.IDENTITY).flatMap(motion -> finish(overview, motion, origin));
    }

    /**
     * A guess that is right as it stands is not left to the coarse levels, which furniture can lead
     * astray.
     */
    @Override
    public Optional<MapMatch> around(Se3 guess, String origin) {
      CoarseRender first = overviews.render(guess);
      return descend(first, 1, Se3.IDENTITY)
          .filter(motion -> isSettled(first, motion))
          .flatMap(motion -> finish(first, motion, origin))
          .filter(MapMatch::isConclusive)
          .or(() -> fromAfar(first, origin));
    }

    private Optional<MapMatch> fromAfar(CoarseRender first, String origin) {
      CoarseRender overview = first;
      NidCost coarsest = cost(overview, LEVELS - 1, pixel -> true);
      Optional<Se3> motion =
          coarsest.size() < MIN_POINTS
              ? Optional.empty()
              : descend(overview, LEVELS - 1, NidMinimiser.searchTurns(coarsest, SEARCHED_RAD));
      for (int round = 1; motion.isPresent() && !isSettled(overview, motion.get()); round++) {
        if (round == MAX_ROUNDS) {
          return Optional.empty();
        }
        overview = overviews.render(overview.mapFromCamera().times(motion.get().inverse()));
        motion = descend(overview, LEVELS - round, Se3.IDENTITY);
      }
      return motion.isPresent() ? finish(overview, motion.get(), origin) : Optional.empty();
    }

    /** From that level down to the last but one. */
    private Optional<Se3> descend(CoarseRender overview, int level, Se3 guess) {
      Optional<Se3> motion =
          minimiser(cost(overview, level, pixel -> true), guess)
              .map(bfgs -> bfgs.minimise(EVALUATIONS));
      return level == 1 ? motion : motion.flatMap(found -> descend(overview, level - 1, found));
    }

    /** The finest level, without the cells that have changed. */
    private Optional<MapMatch> finish(CoarseRender overview, Se3 rough, String origin) {
      NidCost whole = cost(overview, 0, pixel -> true);
      whole.at(rough);
      CellCheck before = new CellCheck(overview, whole);
      NidMinimiser bfgs =
          minimiser(cost(overview, 0, pixel -> !before.hasFailed(before.cellOf(pixel))), rough)
              .orElse(null);
      if (bfgs == null || passing(before.detailed(), before.mask()).size() < MIN_CELLS) {
        return Optional.empty();
      }
      Se3 motion = bfgs.minimise(EVALUATIONS);
      whole.at(motion);
      CellCheck check = new CellCheck(overview, whole);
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
                      fix(overview.mapFromCamera().times(motion.inverse()), spread),
                      passed,
                      (double) passed.size() / detailed.size(),
                      (double) passing(background, mask).size() / background.size(),
                      shiftPx(overview, motion),
                      origin,
                      overview,
                      mask));
    }

    private NidCost cost(CoarseRender overview, int level, IntPredicate isWanted) {
      return new NidCost(
          grids.get(level), overview.image(), overview.depth(), isWanted, frames.get(level));
    }
  }

  private static Optional<NidMinimiser> minimiser(NidCost cost, Se3 guess) {
    return cost.size() < MIN_POINTS ? Optional.empty() : NidMinimiser.of(cost, guess);
  }

  private static List<Vec2> passing(List<Vec2> cells, ChangeMask mask) {
    return cells.stream().filter(mask::passes).toList();
  }

  /** The camera's error is the motion's, reversed and along the camera's axes. */
  private static MapFix fix(Se3 mapFromCamera, PoseCovariance ofMotion) {
    PoseCovariance spread = ofMotion.rotated(mapFromCamera.rotation());
    return new MapFix(
        mapFromCamera,
        spread.times(NOISE_FACTOR).plus(NOISE_FLOOR),
        spread.times(REPEATING_FACTOR).plus(REPEATING_FLOOR));
  }

  private boolean isSettled(CoarseRender overview, Se3 motion) {
    return shiftPx(overview, motion) < SETTLED_PX * overview.factor();
  }

  private double shiftPx(CoarseRender overview, Se3 motion) {
    return camera.fx()
        * Math.hypot(
            motion.rotation().log().norm(), motion.translation().norm() / overview.meanDepthM());
  }
}
