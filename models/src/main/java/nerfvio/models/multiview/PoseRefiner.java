package nerfvio.models.multiview;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import nerfvio.estimator.geometry.Camera;
import nerfvio.estimator.geometry.Median;
import nerfvio.estimator.geometry.Se3;
import nerfvio.estimator.graph.CauchyLoss;
import nerfvio.estimator.graph.Factor;
import nerfvio.estimator.graph.Landmark;
import nerfvio.estimator.graph.Optimiser;
import nerfvio.estimator.graph.PoseVariable;
import nerfvio.estimator.graph.PriorFactor;
import nerfvio.estimator.graph.ReprojectionFactor;
import nerfvio.models.survey.TrainingKeyframe;

/**
 * Bundle adjustment of a survey's keyframes, so that they agree on where each surface point lies
 * and the field is sharp. Every pose has the same prior about its given value, which fixes the
 * gauge, so the map's frame stays.
 */
public final class PoseRefiner {
  private static final double SIGMA_PX = 0.5;

  /**
   * The prior's σ for rotation, and for translation in typical depths, which moves the image as
   * far. The prior is tight because observations share errors, as from the lens model or a rolling
   * shutter, that would bend the map.
   */
  private static final double PRIOR_SIGMA_RAD = 0.001;

  /** Depth errors are correlated across an image, so each depth's σ is inflated by this factor. */
  private static final double DEPTH_SIGMA_INFLATION = 4;

  /** Poses are kept as given unless refining them divides the median error by this. */
  private static final double MIN_IMPROVEMENT = 1.3;

  private static final int MIN_TIE_POINTS = 50;
  private static final int STEPS = 4;

  private final List<PoseVariable> poses;
  private final List<Factor> factors = new ArrayList<>();
  private final List<Factor> observations = new ArrayList<>();

  private PoseRefiner(List<TrainingKeyframe> keyframes, List<TiePoint> tiePoints) {
    poses = keyframes.stream().map(keyframe -> new PoseVariable(keyframe.mapFromCamera())).toList();
    for (TiePoint tiePoint : tiePoints) {
      PoseVariable anchor = poses.get(tiePoint.keyframe());
      Landmark landmark = new Landmark(anchor, tiePoint.normalized(), tiePoint.inverseDepth());
      factors.add(
          reprojection(
              keyframes,
              new TiePoint.Observation(tiePoint.keyframe(), tiePoint.normalized()),
              landmark));
      factors.add(
          PriorFactor.onInverseDepth(
              landmark, tiePoint.inverseDepth(), DEPTH_SIGMA_INFLATION * tiePoint.sigma()));
      tiePoint
          .observations()
          .forEach(observation -> observations.add(reprojection(keyframes, observation, landmark)));
    }
    factors.addAll(observations);
  }

  /**
   * Returns each keyframe's refined {@code mapFromCamera}, or the given poses if they already agree
   * or have too few tie points.
   *
   * @param isFixed tells by its index whether a keyframe must keep its pose
   */
  public static List<Se3> refine(
      List<TrainingKeyframe> keyframes, IntPredicate isFixed, double typicalDepthM) {
    ViewSelection selection = ViewSelection.among(keyframes);
    List<TiePoint> tiePoints =
        IntStream.range(0, keyframes.size())
            .parallel()
            .mapToObj(i -> new TiePointMatcher(keyframes, i).find(selection))
            .flatMap(List::stream)
            .toList();
    List<Se3> given = keyframes.stream().map(TrainingKeyframe::mapFromCamera).toList();
    if (tiePoints.size() < MIN_TIE_POINTS) {
      return given;
    }
    PoseRefiner fixed = new PoseRefiner(keyframes, tiePoints);
    fixed.poses.forEach(PoseVariable::fix);
    double beforePx = fixed.medianErrorPx(List.of(3.0));
    PoseRefiner free = new PoseRefiner(keyframes, tiePoints);
    for (PoseVariable pose : free.poses) {
      free.factors.add(
          new PosePrior(pose, pose.value(), PRIOR_SIGMA_RAD * typicalDepthM, PRIOR_SIGMA_RAD));
    }
    IntStream.range(0, keyframes.size()).filter(isFixed).forEach(i -> free.poses.get(i).fix());
    double afterPx = free.medianErrorPx(List.of(Math.max(3, 3 * beforePx / SIGMA_PX), 2.0));
    return beforePx > MIN_IMPROVEMENT * afterPx
        ? free.poses.stream().map(PoseVariable::value).toList()
        : given;
  }

  private Factor reprojection(
      List<TrainingKeyframe> keyframes, TiePoint.Observation observation, Landmark landmark) {
    Camera camera = keyframes.get(observation.keyframe()).camera();
    return new ReprojectionFactor(
        poses.get(observation.keyframe()),
        landmark,
        camera,
        Se3.IDENTITY,
        observation.normalized(),
        SIGMA_PX);
  }

  /** Minimises with a Cauchy loss of each width in turn; returns the median reprojection error. */
  private double medianErrorPx(List<Double> widthsSigmas) {
    Optimiser optimiser = new Optimiser(factors);
    widthsSigmas.forEach(
        width -> optimiser.minimise(new CauchyLoss(width), STEPS, 1e-3 * observations.size()));
    return SIGMA_PX
        * Median.of(
            observations.stream().map(Factor::residual).mapToDouble(r -> Math.hypot(r[0], r[1])));
  }
}
