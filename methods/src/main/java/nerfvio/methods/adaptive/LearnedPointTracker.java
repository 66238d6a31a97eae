package nerfvio.methods.adaptive;

import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import nerfvio.estimator.geometry.Mat2;
import nerfvio.estimator.geometry.Vec2;
import nerfvio.estimator.tracking.ImagePyramid;
import nerfvio.estimator.tracking.PointTracker;
import org.jspecify.annotations.Nullable;

/**
 * Tracks a corner by applying the correspondence network's corrections to a guess until they
 * converge.
 */
final class LearnedPointTracker implements PointTracker {
  private static final int TOP_LEVEL = 3;
  private static final int COARSE_STEPS = 2;
  private static final int FINE_STEPS = 4;
  private static final double FINAL_STEP_PX = 0.3;

  /** A search that moves further from a near guess may have slid to a neighbouring corner. */
  private static final double NEAR_PX = 2.5;

  private static final double MAX_SIGMA_PX = 1;

  /** A corner with this predicted sigma is given {@code filter.pixel_sigma}. */
  private static final double USUAL_SIGMA_PX = 0.35;

  /**
   * This sigma covers the lens model's errors, which no patch shows. Without it the covariance is
   * too small.
   */
  private static final double UNMODELLED_SIGMA_PX = 0.2;

  private final AdaptiveNetworks networks;
  private Patch first = new Patch(new float[0]);
  private AdaptiveNetworks.Reference reference = seen -> Optional.empty();
  private Vec2 centre = new Vec2(0, 0);
  private Mat2 shape = Mat2.IDENTITY;
  private double sigmaPx;
  private @Nullable ImagePyramid newestImage;

  LearnedPointTracker(AdaptiveNetworks networks) {
    this.networks = networks;
  }

  @Override
  public void capture(ImagePyramid image, Vec2 pixel) {
    newestImage = image;
    // A patch has an even side, so this keeps its pixels whole.
    centre = pixel.plus(new Vec2(0.5, 0.5));
    shape = Mat2.IDENTITY;
    first = Patch.cut(image, 0, centre, shape).orElseGet(() -> new Patch(new float[Patch.AREA]));
    reference = networks.encode(first);
    // The reference's noise is in every later observation, so the first gets no smaller a sigma.
    sigmaPx = reference.compare(first).map(FlowCorrection::sigmaPx).orElse(MAX_SIGMA_PX);
  }

  @Override
  public boolean follow(
      ImagePyramid previous, ImagePyramid current, Vec2 guess, boolean isNear, Mat2 roll) {
    newestImage = current;
    Vec2 before = centre;
    Mat2 rotated = roll.times(shape);
    if (isNear && converge(current, guess, rotated) && centre.minus(guess).norm() < NEAR_PX) {
      return true;
    }
    Vec2 place = guess;
    for (int level = Math.min(TOP_LEVEL, current.topLevel()); level > 0; level--) {
      place =
          searchCoarsely(
              Patch.cut(previous, level, before, Mat2.IDENTITY), current, level, place, roll);
    }
    return converge(current, place, rotated);
  }

  /** Refines the guess on one coarse level, against the previous frame's patch. */
  private Vec2 searchCoarsely(
      Optional<Patch> before, ImagePyramid current, int level, Vec2 guess, Mat2 roll) {
    Optional<AdaptiveNetworks.Reference> coarse = before.map(networks::encode);
    Vec2 place = guess;
    for (int step = 0; step < COARSE_STEPS && coarse.isPresent(); step++) {
      Vec2 shiftPx = shiftPx(Patch.cut(current, level, place, roll), coarse.get());
      place = place.minus(roll.times(shiftPx).times(1 << level));
      if (shiftPx.norm() < 1) {
        break;
      }
    }
    return place;
  }

  private static Vec2 shiftPx(Optional<Patch> seen, AdaptiveNetworks.Reference encoded) {
    return seen.flatMap(encoded::compare)
        .map(found -> found.warp().shiftPx())
        .orElse(new Vec2(0, 0));
  }

  private boolean converge(ImagePyramid current, Vec2 fromCentre, Mat2 fromShape) {
    centre = fromCentre;
    shape = fromShape;
    for (int step = 0; step < FINE_STEPS; step++) {
      FlowCorrection correction =
          Patch.cut(current, 0, centre, shape).flatMap(reference::compare).orElse(null);
      if (correction == null) {
        return false;
      }
      // The update is inverse compositional.
      shape = shape.times(correction.warp().strain().times(-1).plusDiagonal(1));
      centre = centre.minus(shape.times(correction.warp().shiftPx()));
      sigmaPx = correction.sigmaPx();
      if (correction.warp().shiftPx().norm() < Math.max(FINAL_STEP_PX, sigmaPx)) {
        return sigmaPx < MAX_SIGMA_PX;
      }
    }
    return false;
  }

  @Override
  public Vec2 centre() {
    return centre;
  }

  @Override
  public Mat2 shape() {
    return shape;
  }

  @Override
  public double relativeSigma() {
    return Math.hypot(sigmaPx, UNMODELLED_SIGMA_PX) / USUAL_SIGMA_PX;
  }

  /**
   * Makes a training sample from the corner's optimised reprojection in the newest frame. The patch
   * is cut at a random offset from the match, so that larger corrections are not unlearned. Cut
   * around the reprojection, it would train the network to stay with its guess.
   */
  Optional<TrainingSample> trainingSample(Vec2 reprojected, Random random) {
    ImagePyramid current = Objects.requireNonNull(newestImage);
    PatchWarp perturbation = PatchWarp.random(random);
    Vec2 match = centre;
    // A single step falls short, and would leave the match biased towards the estimator's guess.
    for (int step = 0; step < FINE_STEPS; step++) {
      match = match.minus(shape.times(shiftPx(Patch.cut(current, 0, match, shape), reference)));
    }
    Vec2 place = match.plus(shape.times(perturbation.shiftPx()));
    return Patch.cut(current, 0, place, shape.times(perturbation.strain().plusDiagonal(1)))
        .map(
            seen ->
                new TrainingSample.PatchPair(first, seen, shape.solve(place.minus(reprojected))));
  }
}
